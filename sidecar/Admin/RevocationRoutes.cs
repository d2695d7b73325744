using System.Text.Json;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.WebUtilities;
using Rondo.Api;
using Rondo.Core.Viewers;
using Rondo.Library;
using Rondo.Nodes;
using Rondo.Nodes.Interface.Access;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Access;

namespace Rondo.Sidecar.Admin;

/// <summary>Revokes links and viewers. It calls the nodes itself, so it works while control is away.</summary>
internal static class RevocationRoutes
{
    private const string Route = "/api/revocations";
    private const int Copies = 2;

    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(3);

    /// <summary>A stream may start just before its link expires, be paused for a day at most, and then play to the end.</summary>
    private static readonly TimeSpan LongestAfterExpiry = Pass.LongestTitle + TimeSpan.FromDays(2);

    public static void MapRevocations(this IEndpointRouteBuilder endpoints)
    {
        endpoints.MapGet(Route, AdminRequests.Guard(ListAsync));
        endpoints.MapPost(Route, AdminRequests.Guard(RevokeAsync));
        endpoints.MapDelete(Route, AdminRequests.Guard(
            context => SpreadAsync(context, new() { Person = PersonIn(context.Request.Query["viewer"]), IsLifted = true })));
    }

    private static ApiException BadRequest(string why) => new(StatusCodes.Status400BadRequest, why);

    private static string PersonIn(string? text) => text is not null && Permit.IsPerson(text)
        ? text
        : throw BadRequest($"viewer must be one line of 1 to {Permit.MaxPersonLength} characters.");

    private static async Task RevokeAsync(HttpContext context)
    {
        const string Usage = """Send either {"viewer": "ID"} or {"link": "URL"}.""";
        Order? order;
        try
        {
            order = await JsonSerializer.DeserializeAsync<Order>(context.Request.Body, ApiJson.Options, context.RequestAborted);
        }
        catch (JsonException)
        {
            throw BadRequest(Usage);
        }

        await SpreadAsync(context, order switch
        {
            { Viewer: { } viewer, Link: null } => new() { Person = PersonIn(viewer) },
            { Viewer: null, Link: { } link } => await RevocationOfAsync(context, link.Trim()),
            _ => throw BadRequest(Usage),
        });
    }

    /// <summary>The link is checked, or a slip in copying it would be taken for a revocation while the real one played on.</summary>
    private static async Task<Revocation> RevocationOfAsync(HttpContext context, string link)
    {
        var source = context.Service<IAdminSource>();
        var parts = link.Split('#')[0].Split('?', 2);
        string? signature = QueryHelpers.ParseQuery(parts.ElementAtOrDefault(1)).GetValueOrDefault(UrlSignature.Parameter);
        var name = parts[0].Split('/') switch
        {
            [.., "embed", var embedded] => embedded,
            [.., "play" or "vod", var played, _] => played,
            _ => throw BadRequest("link must be an address under /embed, /play or /vod, as it was given out."),
        };
        try
        {
            var pass = await context.Service<LinkReader>().ReadAsync(signature, name, source.Map, source.Spec)
                ?? throw BadRequest($"That link has no valid signature for {name}, so there is nothing to revoke.");
            return new() { Link = pass.Permit.Link, UntilUnixSeconds = (pass.Expires + LongestAfterExpiry).ToUnixTimeSeconds() };
        }
        catch (ViewerException error)
        {
            throw new ApiException((int)error.Status, error.Message);
        }
    }

    private static async Task SpreadAsync(HttpContext context, Revocation revocation)
    {
        var source = context.Service<IAdminSource>();
        if (source.Spec.Playback.Signing is null)
        {
            throw ApiException.Conflict("This cluster has no playback.signing, so it has no links to revoke.");
        }

        var cluster = source.Map.Cluster;
        revocation.AtUnixMs = context.Service<TimeProvider>().GetUtcNow().ToUnixTimeMilliseconds();
        var list = new RevocationList { Revocations = { revocation }, StreamKey = cluster.StreamKey };
        var answers = await Task.WhenAll(cluster.Members.Select(async member =>
            (member.Role, Answer: await CallAsync(context, member, (node, options) => node.AddRevocationsAsync(list, options)))));
        var storage = answers.Where(answer => answer.Role == Role.Storage).ToList();

        // With one storage node of two down, it must still be possible to revoke.
        var needed = Math.Clamp(storage.Count - 1, 1, Copies);
        await (storage.Count(answer => answer.Answer is not null) >= needed
            ? context.AnswerAsync("{}")
            : context.FailAsync(StatusCodes.Status503ServiceUnavailable, "Too few storage nodes have stored it. Send it again."));
    }

    private static async Task ListAsync(HttpContext context)
    {
        var map = context.Service<IAdminSource>().Map;
        var request = new RevocationDigests { StreamKey = map.Cluster.StreamKey };
        foreach (var member in map.Members(Role.Storage))
        {
            if (await CallAsync(context, member, (node, options) => node.CompareRevocationsAsync(request, options)) is { } list)
            {
                var items = list.Revocations.Where(one => one is { IsLifted: false, Person.Length: > 0 })
                    .OrderByDescending(one => one.AtUnixMs)
                    .Select(one => new { Viewer = one.Person, At = DateTimeOffset.FromUnixTimeMilliseconds(one.AtUnixMs).UtcDateTime });
                await context.AnswerAsync(ApiJson.Write(new { Items = items, Links = list.Revocations.Count(one => one.Link != 0) }));
                return;
            }
        }

        throw new ApiException(StatusCodes.Status503ServiceUnavailable, "No storage node answers.");
    }

    private static async Task<T?> CallAsync<T>(
        HttpContext context, Member member, Func<Node.NodeClient, CallOptions, AsyncUnaryCall<T>> call)
        where T : class
    {
        try
        {
            using var timeout = new CancellationTokenSource(CallTimeout);
            return await call(new(context.Service<INodeChannels>().To(member.Address)), new(cancellationToken: timeout.Token));
        }
        catch (RpcException)
        {
            return null;
        }
    }

    private sealed record Order(string? Viewer, string? Link);
}
