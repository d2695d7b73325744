using System.Collections.Frozen;
using System.Reflection;
using Microsoft.AspNetCore.Http;
using Rondo.Sidecar.Admin;

namespace Rondo.Sidecar.WebConsole;

/// <summary>Serves the files that Console.targets embeds.</summary>
internal static class PageFiles
{
    private const string Prefix = "console/";

    // Trusted Types with no policy make the browser refuse every way of turning a string into markup or script.
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; media-src 'self' blob:; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    private static readonly Assembly Assembly = typeof(PageFiles).Assembly;
    private static readonly string Tag = $"\"{Assembly.ManifestModule.ModuleVersionId:N}\"";

    private static readonly FrozenDictionary<string, string> Resources = Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        .ToFrozenDictionary(name => name[Prefix.Length..].Replace('\\', '/'));

    public static async Task ServeAsync(HttpContext context, string path)
    {
        if (!Resources.TryGetValue(path, out var resource))
        {
            await context.FailAsync(StatusCodes.Status404NotFound, "The console has no such file.");
            return;
        }

        var response = context.Response;
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.ETag = Tag;
        headers.CacheControl = "no-cache";
        if (context.Request.Headers.IfNoneMatch == Tag)
        {
            response.StatusCode = StatusCodes.Status304NotModified;
            return;
        }

        await using var content = Assembly.GetManifestResourceStream(resource)!;
        response.ContentType = $"{TypeOf(path)}; charset=utf-8";
        response.ContentLength = content.Length;
        await content.CopyToAsync(response.Body, context.RequestAborted);
    }

    private static string TypeOf(string path) => Path.GetExtension(path) switch
    {
        ".html" => "text/html",
        ".css" => "text/css",
        ".js" => "text/javascript",
        ".svg" => "image/svg+xml",
        _ => "text/plain",
    };
}
