using System.Collections.Concurrent;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Http;
using Rondo.Core.Streams;
using Rondo.Packaging.Playlists;

namespace Rondo.Sidecar.Viewers;

/// <summary>
/// The playlists of what is on the air. Every viewer asks for them every few seconds, and hours of window make them long, so each is
/// written and compressed once for all.
/// </summary>
internal sealed class AiredDocuments(MediaResponses responses)
{
    /// <summary>A DASH manifest tells the time, so it is kept no longer than this.</summary>
    private static readonly TimeSpan KeptFor = TimeSpan.FromMilliseconds(500);

    private readonly ConditionalWeakTable<Timeline, ConcurrentDictionary<(string Path, bool IsEncrypted), Written>> _written = [];

    public static bool Covers(string path) => path == Presenter.DashEntry || path.EndsWith(".m3u8", StringComparison.Ordinal);

    /// <param name="write">Gives the document, or throws.</param>
    public Task SendAsync(HttpContext context, Timeline timeline, string path, Presentation presentation, Func<ServedDocument> write)
    {
        var known = _written.GetOrCreateValue(timeline);
        var key = (path, presentation.Encrypted);
        if (!known.TryGetValue(key, out var written) || written.Airing != presentation.Airing || presentation.Now - written.At > KeptFor)
        {
            written = new(presentation.Airing, presentation.Now, write());
            known[key] = written;
        }

        var takesGzip = context.Request.GetTypedHeaders().AcceptEncoding.Any(coding => coding.Value == "gzip" && coding.Quality != 0);
        if (takesGzip)
        {
            context.Response.Headers.ContentEncoding = "gzip";
        }

        // ffmpeg asks for every playlist with a range, which would be one of the compressed bytes.
        context.Request.Headers.Remove("Range");
        return responses.DocumentAsync(context, takesGzip ? written.Compressed : written.Plain, "no-store");
    }

    private sealed record Written(Airing? Airing, DateTimeOffset At, ServedDocument Plain)
    {
        public ServedDocument Compressed => field ??= Plain with { Body = Compress(Plain.Body.Span) };

        private static byte[] Compress(ReadOnlySpan<byte> bytes)
        {
            using var packed = new MemoryStream();
            using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            {
                gzip.Write(bytes);
            }

            return packed.ToArray();
        }
    }
}
