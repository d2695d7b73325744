using System.IO.Hashing;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Packaging.Playlists;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Viewers;

/// <summary>Sends playlists and segments, with validators and byte ranges.</summary>
internal sealed class MediaResponses(InterfaceMetrics metrics)
{
    private readonly HotChunks _hot = new();

    public Task DocumentAsync(HttpContext context, ServedDocument document, string cacheControl)
    {
        var secret = context.Request.Path.Value!.EndsWith("/" + Presenter.KeyFile, StringComparison.Ordinal);
        return Unchanged(context, XxHash3.HashToUInt64(document.Body.Span), secret ? "private, no-store" : cacheControl)
            ? Task.CompletedTask
            : SendAsync(context, document);
    }

    /// <summary>Sets the validator, and answers 304 if the client has these bytes, before any disk is asked for them.</summary>
    public static bool Unchanged(HttpContext context, ServedSegment served, string cacheControl) =>
        Unchanged(context, served.Track.Segments[served.Position].Chunk.Checksum, cacheControl);

    /// <summary>A lower rendition's chunk has a validator of its own, and no cache may keep it under the URL that was asked for.</summary>
    public static void MarkSubstitute(HttpContext context, ServedSegment served)
    {
        context.Response.Headers["Rondo-Substitute"] = served.Track.Name;
        context.Response.Headers.ETag = TagOf(served.Track.Segments[served.Position].Chunk.Checksum);
        context.Response.Headers.CacheControl = "no-store";
    }

    public IAnswer To(HttpContext context, ChunkBuffer? chunk = null) =>
        new Answer(context, metrics, _hot, context.Request.IsHttps ? null : chunk);

    /// <summary>Sets the headers, and gives the range of the body that is to follow; null when none is.</summary>
    public static (long Start, long End)? Begin(HttpContext context, string contentType, long length)
    {
        var response = context.Response;
        response.Headers.AcceptRanges = "bytes";
        if (RangeOf(context, length) is not var (start, end))
        {
            response.Headers.CacheControl = "no-store";
            return null;
        }

        response.ContentType = contentType;
        response.ContentLength = end - start;
        return HttpMethods.IsHead(context.Request.Method) ? null : (start, end);
    }

    /// <summary>Sends what a piece holds of a range.</summary>
    public async ValueTask WriteAsync(HttpContext context, BodyPiece piece, long start, long end)
    {
        var (head, tail) = piece.Within(start, end);
        await To(context).WriteAsync(head, tail);
    }

    private static string TagOf(ulong digest) => $"\"{digest:x16}\"";

    public static bool Unchanged(HttpContext context, ulong digest, string cacheControl)
    {
        var tag = TagOf(digest);
        context.Response.Headers.ETag = tag;
        context.Response.Headers.CacheControl = cacheControl;
        var known = context.Request.Headers.IfNoneMatch;
        if (known.Count == 0 || !(known == "*" || known.ToString().Contains(tag, StringComparison.Ordinal)))
        {
            return false;
        }

        context.Response.StatusCode = StatusCodes.Status304NotModified;
        return true;
    }

    /// <summary>Null when the range starts past the end. Several ranges, or a stale If-Range, get the whole body.</summary>
    private static (long Start, long End)? RangeOf(HttpContext context, long length)
    {
        var headers = context.Request.Headers;
        if (headers.Range.Count == 0 || (headers.IfRange.Count > 0 && headers.IfRange != context.Response.Headers.ETag)
            || !RangeHeaderValue.TryParse(headers.Range.ToString(), out var parsed)
            || parsed.Unit != "bytes" || parsed.Ranges.Count != 1)
        {
            return (0, length);
        }

        var range = parsed.Ranges.First();
        var start = range.From ?? Math.Max(0, length - range.To.GetValueOrDefault());
        var last = range.From is null ? length - 1 : Math.Min(length - 1, range.To ?? length);
        context.Response.StatusCode = start < length ? StatusCodes.Status206PartialContent : StatusCodes.Status416RangeNotSatisfiable;
        context.Response.Headers.ContentRange = start < length ? $"bytes {start}-{last}/{length}" : $"bytes */{length}";
        return start < length ? (start, last + 1) : null;
    }

    private async Task SendAsync(HttpContext context, ServedDocument document)
    {
        if (Begin(context, document.ContentType, document.Body.Length) is var (start, end))
        {
            await WriteAsync(context, new(default, document.Body), start, end);
        }
    }

    private sealed class Answer(HttpContext context, InterfaceMetrics metrics, HotChunks hot, ChunkBuffer? chunk) : IAnswer
    {
        public (long Start, long End)? Begin(string contentType, long length) => MediaResponses.Begin(context, contentType, length);

        public async ValueTask<bool> WriteAsync(ReadOnlyMemory<byte> head, ReadOnlyMemory<byte> tail)
        {
            var isSent = await context.WriteBodyAsync(head, tail, chunk is null ? null : hot.CopyOf(chunk, tail.Span));
            metrics.SentBytes.Inc(isSent ? head.Length + tail.Length : 0);
            return isSent;
        }
    }
}
