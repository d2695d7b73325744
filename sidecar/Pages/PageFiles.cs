using System.Collections.Frozen;
using System.IO.Compression;
using System.Reflection;
using Microsoft.AspNetCore.Http;
using Rondo.Library;

namespace Rondo.Sidecar.Pages;

/// <summary>Serves one folder of the files that Pages.targets embeds.</summary>
/// <param name="policy">The content security policy of its pages.</param>
internal sealed class PageFiles(string folder, string policy)
{
    private static readonly Assembly Assembly = typeof(PageFiles).Assembly;
    private static readonly string Tag = $"W/\"{Assembly.ManifestModule.ModuleVersionId:N}\"";

    /// <summary>Each is compressed at its first request. The player's library is a megabyte, and every viewer loads it.</summary>
    private readonly FrozenDictionary<string, (string Resource, Lazy<byte[]> Compressed)> _files = Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(folder, StringComparison.Ordinal))
        .ToFrozenDictionary(name => name[(folder.Length + 1)..].Replace('\\', '/'), name => (name, new Lazy<byte[]>(() => Compress(name))));

    // Trusted Types with no policy make the browser refuse every way of turning a string into markup or script.
    public static PageFiles Console => field ??= new(
        "console",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'");

    public static PageFiles Player => field ??= new(
        "player",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self' data:; "
        + "media-src 'self' blob: data:; base-uri 'none'; form-action 'none'");

    public async Task ServeAsync(HttpContext context, string path)
    {
        if (!_files.TryGetValue(path, out var file))
        {
            await context.FailAsync(StatusCodes.Status404NotFound, $"The {folder} has no such file.");
            return;
        }

        var response = context.Response;
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = policy;
        headers.XContentTypeOptions = "nosniff";
        headers.ETag = Tag;
        headers.CacheControl = "no-cache";
        headers.Vary = "Accept-Encoding";
        if (context.Request.Headers.IfNoneMatch == Tag)
        {
            response.StatusCode = StatusCodes.Status304NotModified;
            return;
        }

        var compresses = context.Request.GetTypedHeaders().AcceptEncoding.Any(coding => coding.Value == "gzip" && coding.Quality != 0);
        await using var content = compresses ? new MemoryStream(file.Compressed.Value) : Assembly.GetManifestResourceStream(file.Resource)!;
        headers.ContentEncoding = compresses ? "gzip" : default;
        response.ContentType = $"{TypeOf(path)}; charset=utf-8";
        response.ContentLength = content.Length;
        await content.CopyToAsync(response.Body, context.RequestAborted);
    }

    /// <summary>Serves a page with more markup at the end of its head. It changes with the video, so it is not kept.</summary>
    public async Task ServePageAsync(HttpContext context, string path, string head)
    {
        using var page = new StreamReader(Assembly.GetManifestResourceStream(_files[path].Resource)!);
        context.Response.Headers.ContentSecurityPolicy = policy;
        context.Response.Headers.CacheControl = "no-cache";
        context.Response.ContentType = "text/html; charset=utf-8";
        await context.Response.WriteAsync((await page.ReadToEndAsync()).Replace("</head>", $"{head}</head>", StringComparison.Ordinal));
    }

    private static byte[] Compress(string resource)
    {
        using var compressed = new MemoryStream();
        using (var gzip = new GZipStream(compressed, CompressionLevel.Optimal))
        {
            using var content = Assembly.GetManifestResourceStream(resource)!;
            content.CopyTo(gzip);
        }

        return compressed.ToArray();
    }

    private static string TypeOf(string path) => Path.GetExtension(path) switch
    {
        ".html" => "text/html",
        ".css" => "text/css",
        ".js" => "text/javascript",
        ".json" => "application/json",
        ".svg" => "image/svg+xml",
        _ => "text/plain",
    };
}
