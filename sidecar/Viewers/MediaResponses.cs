using System.Buffers;
using System.IO.Hashing;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using Rondo.Nodes.Interface;
using Rondo.Packaging.Playlists;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Viewers;

/// <summary>Sends playlists and segments, with validators and byte ranges.</summary>
internal sealed class MediaResponses(InterfaceMetrics metrics)
{
    public Task DocumentAsync(HttpContext context, ServedDocument document, string cacheControl)
    {
        var secret = context.Request.Path.Value!.EndsWith("/" + Presenter.KeyFile, StringComparison.Ordinal);
        return Unchanged(context, XxHash3.HashToUInt64(document.Body.Span), secret ? "private, no-store" : cacheControl)
            ? Task.CompletedTask
            : SendAsync(context, document.ContentType, default, document.Body).AsTask();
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

    public async ValueTask SegmentAsync(HttpContext context, ServedSegment served, ChunkBuffer stored, Presentation presentation)
    {
        using var body = SegmentBody.Of(served, stored.Memory, presentation);
        await SendAsync(context, served.ContentType, body.Head, body.Tail);
    }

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

    /// <summary>Sends what a head and a tail together hold of a range, which may reach beyond them.</summary>
    public async ValueTask WriteAsync(HttpContext context, ReadOnlyMemory<byte> head, ReadOnlyMemory<byte> tail, long start, long end)
    {
        var ofHead = Within(head, start, end);
        var ofTail = Within(tail, start - head.Length, end - head.Length);
        if (await context.WriteBodyAsync(ofHead, ofTail))
        {
            metrics.SentBytes.Inc(ofHead.Length + ofTail.Length);
        }
    }

    private static ReadOnlyMemory<byte> Within(ReadOnlyMemory<byte> bytes, long start, long end) =>
        bytes[(int)Math.Clamp(start, 0, bytes.Length)..(int)Math.Clamp(end, 0, bytes.Length)];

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

    private async ValueTask SendAsync(HttpContext context, string contentType, ReadOnlyMemory<byte> head, ReadOnlyMemory<byte> tail)
    {
        if (Begin(context, contentType, head.Length + tail.Length) is var (start, end))
        {
            await WriteAsync(context, head, tail, start, end);
        }
    }
}
