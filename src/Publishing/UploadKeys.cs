using System.Security.Cryptography;
using System.Text;

namespace Rondo.Publishing;

/// <summary>On Kubernetes, the proof with which an ingest may read one upload, or the operator delete it.</summary>
internal static class UploadKeys
{
    public const string Parameter = "key";

    public static string For(ReadOnlySpan<byte> streamKey, string method, string id) =>
        Convert.ToHexStringLower(HMACSHA256.HashData(streamKey, Encoding.UTF8.GetBytes($"upload\n{method}\n{id}")));

    public static string UrlOf(string server, ReadOnlySpan<byte> streamKey, HttpMethod method, string id) =>
        $"{server}/files/{id}?{Parameter}={For(streamKey, method.Method, id)}";
}
