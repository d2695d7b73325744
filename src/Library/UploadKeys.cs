using System.Security.Cryptography;
using System.Text;

namespace Rondo.Library;

/// <summary>
/// On Kubernetes, the proof with which an ingest may read one upload, or the operator hold one or sweep them. Each is good for one
/// method and one path.
/// </summary>
internal static class UploadKeys
{
    public const string Parameter = "key";
    public const string SweepPath = "/sweep";

    public static string FilePath(string id) => $"/files/{id}";

    public static string NamePath(string id) => $"/names/{id}";

    public static string HoldPath(string id, string name) => $"/holds/{id}/{name}";

    public static string For(ReadOnlySpan<byte> streamKey, string method, string path) =>
        Convert.ToHexStringLower(HMACSHA256.HashData(streamKey, Encoding.UTF8.GetBytes($"upload\n{method}\n{path}")));

    public static string UrlOf(string server, ReadOnlySpan<byte> streamKey, HttpMethod method, string path) =>
        $"{server}{path}?{Parameter}={For(streamKey, method.Method, path)}";
}
