using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Core.Viewers;
using Rondo.Library;
using Rondo.Nodes.Interface.Access;
using Rondo.Protocol;
using Rondo.Sidecar.WebConsole;

namespace Rondo.Sidecar.Admin;

/// <summary>Makes an object's addresses, with a signature if it needs one or they are to say who is watching.</summary>
internal sealed class SignedLinks(IConsoleHost host, IAdminSource source, TimeProvider time)
{
    private const int DefaultSeconds = 3600;
    private const int MaxSeconds = 366 * 24 * 3600;
    private const int MaxStreams = 1000;

    /// <summary>The console's own signatures change this seldom, so that its pictures are not loaded again at each refresh.</summary>
    private const int ConsoleStepSeconds = 1800;

    /// <summary>What the console puts in a playback URL's query. Empty when signing is off or has no key.</summary>
    public string QueryFor(string name)
    {
        var step = (time.GetUtcNow().ToUnixTimeSeconds() / ConsoleStepSeconds) + 2;
        return QueryFor(name, DateTimeOffset.FromUnixTimeSeconds(step * ConsoleStepSeconds), permit: null) ?? "";
    }

    public Task ServeAsync(HttpContext context)
    {
        var name = context.ObjectName();
        var seconds = context.Number("seconds", DefaultSeconds, MaxSeconds) is > 0 and var given
            ? given
            : throw BadRequest($"seconds must be from 1 to {MaxSeconds}.");
        var permit = PermitIn(context);
        var resource = ApiJson.Read<MediaObject>(source.Object(name) ?? throw ApiException.NoSuchObject(name));
        var signs = source.Spec.Playback.Signing is not null;

        // The map may not have the latest change yet.
        var isSigned = resource.Spec.Visibility is { } own ? own == Visibility.Signed : Visibilities.IsSigned(source.Map, signs, name);
        var expires = DateTimeOffset.FromUnixTimeSeconds(time.GetUtcNow().ToUnixTimeSeconds() + seconds);
        var query = !isSigned && permit is null ? "" : QueryFor(name, expires, permit) ?? throw ApiException.Conflict(signs
            ? "This link needs a signature, and the Secret that playback.signing names has no key."
            : "This link needs a signature, and the cluster has no playback.signing.");
        string At(string path) => $"{host.PublicUrl}/{path}{(query == "" ? "" : "?")}{query}";

        return context.AnswerAsync(ApiJson.Write(new
        {
            Query = query,
            Expires = query == "" ? (DateTime?)null : expires.UtcDateTime,
            Embed = At($"embed/{name}"),
            Hls = At($"play/{name}/master.m3u8"),
            Dash = At($"play/{name}/manifest.mpd"),
            Poster = At($"vod/{name}/poster.jpg"),
            Download = isSigned && permit?.MaxStreams > 0 ? null : At($"vod/{name}/download.mp4"),

            // Whoever has these can broadcast, which is a change.
            Publish = context.CallerOf() >= Caller.Writer ? FeedAddresses.Of(source.Map, name) : null,
        }));
    }

    private static ApiException BadRequest(string why) => new(StatusCodes.Status400BadRequest, why);

    /// <summary>Null when the link is to say nothing but when it expires.</summary>
    private static Permit? PermitIn(HttpContext context)
    {
        string? person = context.Request.Query["viewer"];
        if (person is not null && !Permit.IsPerson(person))
        {
            throw BadRequest($"viewer must be one line of 1 to {Permit.MaxPersonLength} characters.");
        }

        var streams = context.Number("maxStreams", fallback: 0, MaxStreams)
            ?? throw BadRequest($"maxStreams must be from 0 to {MaxStreams}.");
        if (streams > 0 && person is null)
        {
            throw BadRequest("maxStreams limits one viewer, so give viewer too.");
        }

        var viewerClass = Permit.ClassNamed(context.Request.Query["class"]) ?? throw BadRequest("class must be Normal or High.");
        var link = BitConverter.ToUInt64(RandomNumberGenerator.GetBytes(sizeof(ulong)));
        return person is null && viewerClass == ViewerClass.Normal ? null : new(link, person ?? "", streams, viewerClass);
    }

    /// <summary>Null when there is no key.</summary>
    private string? QueryFor(string name, DateTimeOffset expires, Permit? permit)
    {
        var keys = source.Map.Cluster.SigningKeys;
        if (keys.Keys.Max(StringComparer.Ordinal) is not { } newest || source.IdOf(name) is not { } id)
        {
            return null;
        }

        var signature = permit is null
            ? new UrlSignature(newest, expires).Write(name, id, keys[newest].Span)
            : OwnLinks.Write(new(newest, expires, permit), name, id, keys[newest].Span);
        return $"{UrlSignature.Parameter}={signature}";
    }
}
