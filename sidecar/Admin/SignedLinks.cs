using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Library;
using Rondo.Nodes.Interface.Access;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Sidecar.Admin;

/// <summary>Makes an object's addresses, with a signature if the cluster asks for one.</summary>
internal sealed class SignedLinks(IConsoleHost host, IAdminSource source, TimeProvider time)
{
    private const int DefaultSeconds = 3600;
    private const int MaxSeconds = 366 * 24 * 3600;

    /// <summary>The console's own signatures change this seldom, so that its pictures are not loaded again at each refresh.</summary>
    private const int ConsoleStepSeconds = 1800;

    /// <summary>What the console puts in a playback URL's query. Empty when signing is off or has no key.</summary>
    public string QueryFor(string name)
    {
        var step = (time.GetUtcNow().ToUnixTimeSeconds() / ConsoleStepSeconds) + 2;
        return QueryFor(name, DateTimeOffset.FromUnixTimeSeconds(step * ConsoleStepSeconds));
    }

    public Task ServeAsync(HttpContext context)
    {
        var name = context.ObjectName();
        var seconds = context.Number("seconds", DefaultSeconds, MaxSeconds);
        var expires = DateTimeOffset.FromUnixTimeSeconds(time.GetUtcNow().ToUnixTimeSeconds() + (seconds ?? 0));
        var query = QueryFor(name, expires);
        string At(string path) => $"{host.PublicUrl}/{path}{(query == "" ? "" : "?")}{query}";

        return host.SigningKeys switch
        {
            _ when seconds is null or 0 => context.FailAsync(StatusCodes.Status400BadRequest, $"seconds must be from 1 to {MaxSeconds}."),
            _ when source.IdOf(name) is null => context.FailAsync(StatusCodes.Status404NotFound, ApiException.NoSuchObject(name).Message),
            not null when query == "" => context.FailAsync(
                StatusCodes.Status409Conflict,
                "This cluster plays only signed URLs, and the Secret that playback.signing names has no key."),
            _ => context.AnswerAsync(ApiJson.Write(new
            {
                Query = query,
                Expires = query == "" ? (DateTime?)null : expires.UtcDateTime,
                Embed = At($"embed/{name}"),
                Hls = At($"play/{name}/master.m3u8"),
                Dash = At($"play/{name}/manifest.mpd"),
                Poster = At($"vod/{name}/poster.jpg"),
                Download = At($"vod/{name}/download.mp4"),
            })),
        };
    }

    private string QueryFor(string name, DateTimeOffset expires) =>
        host.SigningKeys?.OrderBy(key => key.Name, StringComparer.Ordinal).ToArray() is [.., var last] && source.IdOf(name) is { } id
            ? $"{UrlSignature.Parameter}={new UrlSignature(last.Name, expires).Write(name, id, last.Key.Span)}"
            : "";
}
