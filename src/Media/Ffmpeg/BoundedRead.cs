using Rondo.Media.Ingest;

namespace Rondo.Media.Ffmpeg;

internal static class BoundedRead
{
    /// <summary>Reads a tool's output to its end, and refuses it once it passes a limit.</summary>
    public static async Task<byte[]> AllAsync(Stream stream, int maxBytes, string shown, CancellationToken cancel)
    {
        using var all = new MemoryStream();
        var buffer = new byte[16 * 1024];
        while (await stream.ReadAsync(buffer, cancel) is > 0 and var read)
        {
            IngestLimits.CheckSize(shown, all.Length + read, maxBytes);
            all.Write(buffer, 0, read);
        }

        return all.ToArray();
    }
}
