
namespace Rondo.Ingest.Ffmpeg;

internal static class BoundedRead
{
    private const int BufferBytes = 16 * 1024;

    /// <summary>Reads a tool's output to its end, and refuses it once it passes a limit.</summary>
    public static async Task<byte[]> AllAsync(Stream stream, int maxBytes, string shown, CancellationToken cancel)
    {
        using var all = new MemoryStream();
        var buffer = new byte[BufferBytes];
        while (true)
        {
            var read = await stream.ReadAsync(buffer, cancel);
            if (read == 0)
            {
                return all.ToArray();
            }

            IngestLimits.CheckSize(shown, all.Length + read, maxBytes);
            all.Write(buffer, 0, read);
        }
    }
}
