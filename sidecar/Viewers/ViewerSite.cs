using System.Net;
using Microsoft.AspNetCore.Http;
using Rondo.Core.Streams;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Access;
using Rondo.Packaging.Playlists;
using Rondo.Sidecar.Access;
using Rondo.Sidecar.Pages;

namespace Rondo.Sidecar.Viewers;

/// <summary>Everything on the viewer port: picks the route, and turns failures into answers that a browser may read.</summary>
internal sealed class ViewerSite
{
    private const string ExposedHeaders =
        "Retry-After, Rondo-Short-Of, Rondo-Speed, Rondo-Substitute, CMSD-Dynamic, Content-Length, Content-Range, Date, ETag";

    private readonly Gatekeeper _gate;
    private readonly PlayRoutes _play;
    private readonly StreamRoutes _streams;
    private readonly VodRoutes _vod;
    private readonly EmbedRoutes _embeds;

    public ViewerSite(InterfaceNode node, LinkReader links)
    {
        var maps = node.Context.Maps;
        var responses = new MediaResponses(node.Metrics);
        var extras = new TitleExtras(node.Viewers, maps, node.Context.Clock);
        var door = new Doorway(node.Viewers.Gate, node.Context, links);
        _gate = node.Viewers.Gate;
        _play = new(node.Viewers, door, maps, node.Context.Clock, responses, extras);
        _streams = new(node.Viewers, maps, node.Context.Clock, responses, extras, node.Metrics);
        _vod = new(node.Viewers, door, maps, node.Context.Clock, responses, extras);
        _embeds = new(node.Viewers, maps, extras);
    }

    /// <summary>The first that matches serves. A test walks them all, to see that none gives away a Signed title.</summary>
    public static IReadOnlyList<SiteRoute> Routes { get; } =
    [
        new("/play/{name}/s/{token}/close", (site, context, at) => site._streams.CloseAsync(context, at[0], at[1]), IsPost: true),
        new("/play/{name}/s/{token}/pause", (site, context, at) => site._streams.PauseAsync(context, at[0], at[1]), IsPost: true),
        new("/play/{name}/s/{token}/progress", (site, context, at) => site._streams.ProgressAsync(context, at[0], at[1]), IsPost: true),
        new("/play/{name}/s/{token}/{*file}", (site, context, at) => site._streams.ServeAsync(context, at[0], at[1], at[2])),
        new("/play/{name}/open", (site, context, at) => site._play.OpenAsync(context, at[0]), IsPost: true),
        new("/play/{name}/prepare", (site, context, at) => site._play.PrepareAsync(context, at[0]), IsPost: true),
        new("/play/{name}/position", (site, context, at) => site._play.PositionAsync(context, at[0])),
        new("/play/{name}/master.m3u8", (site, context, at) => site._play.StartAsync(context, at[0], Presenter.HlsEntry)),
        new("/play/{name}/manifest.mpd", (site, context, at) => site._play.StartAsync(context, at[0], Presenter.DashEntry)),
        new("/vod/{name}/{entry}", (site, context, at) => site._vod.EntryAsync(context, at[0], at[1])),
        new("/vod/{name}/v/{version}/{*file}", (site, context, at) => site._vod.ServeAsync(context, at[0], null, at[1], at[2])),
        new("/vod/{name}/k/{sig}/{version}/{*file}", (site, context, at) => site._vod.ServeAsync(context, at[0], at[1], at[2], at[3])),
        new("/embed/{name}", (site, context, at) => site._embeds.PageAsync(context, at[0])),
        new("/oembed", (site, context, _) => site._embeds.DescribeAsync(context)),
        new("/player/{*page}", (_, context, at) => PageFiles.Player.ServeAsync(context, at[0])),

        // Load balancers probe these, and send no viewer until they get 200.
        new("/", (_, context, _) => context.Response.WriteAsync("Rondo. Videos are at /embed/NAME.\n")),
        new("/healthz", (_, context, _) => context.Response.WriteAsync("ok\n")),
    ];

    public async Task HandleAsync(HttpContext context)
    {
        var headers = context.Response.Headers;
        headers.AccessControlAllowOrigin = "*";
        headers.AccessControlExposeHeaders = ExposedHeaders;
        headers.XContentTypeOptions = "nosniff";
        try
        {
            await _gate.BeInformedAsync(context.RequestAborted);
            await RouteAsync(context);
        }
        catch (Exception error) when (error is ViewerException or PlaybackException && !context.Response.HasStarted)
        {
            var refusal = error as ViewerException;
            await Answers.ErrorAsync(context, (int)(refusal?.Status ?? HttpStatusCode.BadRequest), error.Message, refusal);
        }
        catch (OperationCanceledException) when (context.RequestAborted.IsCancellationRequested)
        {
            // The player has hung up, as they do at every seek.
        }
    }

    private Task RouteAsync(HttpContext context)
    {
        if (HttpMethods.IsOptions(context.Request.Method))
        {
            return Answers.PreflightAsync(context);
        }

        var path = (context.Request.Path.Value ?? "").Split('/');
        foreach (var route in Routes)
        {
            if (route.Match(path) is { } steps)
            {
                RequireMethod(context, route.IsPost);
                return route.Serve(this, context, steps);
            }
        }

        throw ViewerException.NotFound("Ask for /embed/NAME, or for /play/NAME/master.m3u8 or manifest.mpd.");
    }

    public static bool IsEntry(string file) => file is Presenter.HlsEntry or Presenter.DashEntry;

    private static void RequireMethod(HttpContext context, bool post)
    {
        var method = context.Request.Method;
        if (post ? !HttpMethods.IsPost(method) : !HttpMethods.IsGet(method) && !HttpMethods.IsHead(method))
        {
            var allowed = post ? "POST" : "GET, HEAD";
            context.Response.Headers.Allow = allowed;
            throw new ViewerException(HttpStatusCode.MethodNotAllowed, $"This URL takes {allowed}.");
        }
    }
}
