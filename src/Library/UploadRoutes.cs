using System.Collections.Concurrent;
using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Rondo.Api;

namespace Rondo.Library;

/// <summary>Resumable uploads: version 1.0.0 of the tus protocol, with its extensions for creation and termination.</summary>
internal sealed class UploadRoutes(UploadKeeper keeper)
{
    private const string Version = "1.0.0";
    private const string VersionHeader = "Tus-Resumable";
    private const string OffsetHeader = "Upload-Offset";
    private const string LengthHeader = "Upload-Length";
    private const string MetadataHeader = "Upload-Metadata";
    private const string OverrideHeader = "X-HTTP-Method-Override";
    private const int CopyBufferBytes = 256 << 10;

    /// <summary>The latest request that writes to each upload.</summary>
    private readonly ConcurrentDictionary<string, Writer> _writers = [];

    public static void Describe(IHeaderDictionary headers)
    {
        headers[VersionHeader] = Version;
        headers["Tus-Version"] = Version;
        headers["Tus-Extension"] = "creation,termination";
    }

    public void Map(IEndpointRouteBuilder endpoints)
    {
        endpoints.MapPost("/api/uploads", Serve(Create));
        endpoints.MapMethods("/api/uploads/{id}", [HttpMethods.Head], Serve(Report));
        endpoints.MapPatch("/api/uploads/{id}", Serve(AppendAsync));
        endpoints.MapDelete("/api/uploads/{id}", Serve(Terminate));
        endpoints.MapGet("/api/uploads", AdminRequests.Guard(ListAsync));
        endpoints.MapGet("/api/uploads/{id}", AdminRequests.Guard(DownloadAsync));

        // tus has this for clients that cannot send PATCH, such as Java's.
        endpoints.MapPost("/api/uploads/{id}", Serve(context => context.Request.Headers[OverrideHeader].ToString().ToUpperInvariant() switch
        {
            "PATCH" => AppendAsync(context),
            "DELETE" => Terminate(context),
            "HEAD" => Report(context),
            _ => throw new ApiException(StatusCodes.Status405MethodNotAllowed, $"Send PATCH, or name it in the header {OverrideHeader}."),
        }));
    }

    private static RequestDelegate Serve(Func<HttpContext, Task> handle) => async context =>
    {
        Describe(context.Response.Headers);
        context.Response.Headers.CacheControl = "no-store";
        context.Response.StatusCode = StatusCodes.Status204NoContent;
        try
        {
            await (context.Request.Headers[VersionHeader] == Version
                ? handle(context)
                : throw new ApiException(StatusCodes.Status412PreconditionFailed, $"Send the header {VersionHeader}: {Version}."));
        }
        catch (ApiException error)
        {
            await context.FailAsync(error.Status, error.Message);
        }
        catch (Exception error) when (
            error is OperationCanceledException or BadHttpRequestException || context.RequestAborted.IsCancellationRequested)
        {
            // The client resumes from what was stored.
            context.Abort();
        }
        catch (IOException error)
        {
            await context.FailAsync(StatusCodes.Status507InsufficientStorage, $"The upload cannot be stored: {error.Message}");
        }
    };

    private static string IdOf(HttpContext context) => (string)context.GetRouteValue("id")!;

    private static long NumberIn(HttpContext context, string header) =>
        long.TryParse(context.Request.Headers[header], NumberStyles.None, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new ApiException(StatusCodes.Status400BadRequest, $"Send the header {header}, with a number of bytes.");

    private static string Text(long number) => number.ToString(CultureInfo.InvariantCulture);

    private (Upload Upload, long Received) Require(HttpContext context) =>
        keeper.Folder.Find(IdOf(context)) ?? throw new ApiException(StatusCodes.Status404NotFound, "There is no such upload.");

    private Task ListAsync(HttpContext context)
    {
        context.RequireWriter();
        var (bytes, unused) = keeper.Survey();
        return context.AnswerAsync(ApiJson.Write(new { Bytes = bytes, Items = unused }));
    }

    /// <summary>An original holds what a trim has cut off, so a token that only reads does not get it.</summary>
    private Task DownloadAsync(HttpContext context)
    {
        context.RequireWriter();
        var name = Require(context).Upload.FileName() ?? IdOf(context);
        var file = new FileStream(keeper.Folder.FinishedFileOf(IdOf(context)), FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        context.Response.Headers.XContentTypeOptions = "nosniff";
        return Results.File(file, fileDownloadName: name, enableRangeProcessing: true).ExecuteAsync(context);
    }

    private Task Create(HttpContext context)
    {
        var id = keeper.Folder.Create(NumberIn(context, LengthHeader), context.Request.Headers[MetadataHeader]);
        context.Response.StatusCode = StatusCodes.Status201Created;

        // Relative, so that it holds behind a proxy that adds a prefix.
        context.Response.Headers.Location = context.Request.Path.Value!.EndsWith('/') ? id : $"uploads/{id}";
        return Task.CompletedTask;
    }

    private Task Report(HttpContext context)
    {
        var (upload, received) = Require(context);
        context.Response.Headers[OffsetHeader] = Text(received);
        context.Response.Headers[LengthHeader] = Text(upload.Length);
        context.Response.Headers[MetadataHeader] = upload.Metadata;
        return Task.CompletedTask;
    }

    private Task Terminate(HttpContext context)
    {
        Require(context);
        keeper.Terminate(IdOf(context));
        return Task.CompletedTask;
    }

    /// <summary>A connection that was cut may not look so from here for minutes, so a new request ends the one before it.</summary>
    private async Task AppendAsync(HttpContext context)
    {
        if (context.Request.ContentType != "application/offset+octet-stream")
        {
            throw new ApiException(StatusCodes.Status415UnsupportedMediaType, "Send the bytes as application/offset+octet-stream.");
        }

        var id = IdOf(context);
        var writer = new Writer(CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted), new());
        Writer? earlier;
        lock (_writers)
        {
            earlier = _writers.GetValueOrDefault(id);
            _writers[id] = writer;
        }

        try
        {
            await (earlier is null ? Task.CompletedTask : Task.WhenAll(earlier.Stop.CancelAsync(), earlier.Ended.Task));
            await ReceiveAsync(context, writer.Stop.Token);
        }
        finally
        {
            writer.Ended.SetResult();
            _writers.TryRemove(new(id, writer));
        }
    }

    private async Task ReceiveAsync(HttpContext context, CancellationToken cancel)
    {
        var (upload, received) = Require(context);
        if (NumberIn(context, OffsetHeader) != received)
        {
            throw new ApiException(StatusCodes.Status409Conflict, $"The upload has {received} bytes. Go on from there.");
        }

        if (context.Request.ContentLength > upload.Length - received)
        {
            throw new ApiException(StatusCodes.Status413PayloadTooLarge, $"The upload was announced with only {upload.Length} bytes.");
        }

        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        var path = keeper.Folder.PathOf(IdOf(context));
        await using var file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read, 0);
        var buffer = new byte[CopyBufferBytes];
        while (await context.Request.Body.ReadAsync(buffer, cancel) is > 0 and var count)
        {
            await file.WriteAsync(buffer.AsMemory(0, (int)Math.Min(count, upload.Length - file.Position)), cancel);
        }

        await Task.Run(() => file.Flush(flushToDisk: true), cancel);
        context.Response.Headers[OffsetHeader] = Text(file.Position);
    }

    private sealed record Writer(CancellationTokenSource Stop, TaskCompletionSource Ended);
}
