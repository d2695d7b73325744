using System.Net;
using Microsoft.AspNetCore.Http;
using Rondo.Core.Streams;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Packaging.Playlists;
using Rondo.Sidecar.Pages;

namespace Rondo.Sidecar.Viewers;

/// <summary>Everything on the viewer port: picks the route, and turns failures into answers that a browser may read.</summary>
internal sealed class ViewerSite
{
    private const string ExposedHeaders =
        "Retry-After, Rondo-Short-Of, Rondo-Speed, Rondo-Substitute, CMSD-Dynamic, Content-Length, Content-Range, Date, ETag";

    private readonly PlayRoutes _play;
    private readonly StreamRoutes _streams;
    private readonly VodRoutes _vod;

    public ViewerSite(InterfaceNode node)
    {
        var responses = new MediaResponses(node.Metrics);
        var extras = new TitleExtras(node.Viewers, node.Context.Maps);
        _play = new(node.Viewers, node.Context.Maps, responses, extras);
        _streams = new(node.Viewers, node.Context.Maps, responses, extras, node.Metrics);
        _vod = new(node.Viewers, node.Context.Maps, node.Context.Clock, responses, extras);
    }

    public async Task HandleAsync(HttpContext context)
    {
        var headers = context.Response.Headers;
        headers.AccessControlAllowOrigin = "*";
        headers.AccessControlExposeHeaders = ExposedHeaders;
        headers.XContentTypeOptions = "nosniff";
        try
        {
            await RouteAsync(context);
        }
        catch (Exception error) when (error is ViewerException or PlaybackException && !context.Response.HasStarted)
        {
            await Answers.ErrorAsync(context, (int)((error as ViewerException)?.Status ?? HttpStatusCode.BadRequest), error.Message);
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

        var path = (context.Request.Path.Value ?? "").Split('/', 6);
        RequireMethod(context, post: path is ["", "play", _, "open" or "prepare"] or ["", "play", _, "s", _, "close" or "pause"]);
        return path switch
        {
            ["", "play", var name, "s", var token, "close"] => _streams.CloseAsync(context, name, token),
            ["", "play", var name, "s", var token, "pause"] => _streams.PauseAsync(context, name, token),
            ["", "play", var name, "s", var token, var rest] => _streams.ServeAsync(context, name, token, rest),
            ["", "play", var name, "open"] => _play.OpenAsync(context, name),
            ["", "play", var name, "prepare"] => _play.PrepareAsync(context, name),
            ["", "play", var name, var file] when IsEntry(file) => _play.StartAsync(context, name, file),
            ["", "vod", var name, var file] => _vod.EntryAsync(context, name, file),
            ["", "vod", var name, "v", var version, var rest] => _vod.ServeAsync(context, name, null, version, rest),
            ["", "vod", var name, "k", var signature, var rest] when rest.Split('/', 2) is [var version, var below] =>
                _vod.ServeAsync(context, name, signature, version, below),
            ["", "embed", _] => PageFiles.Player.ServeAsync(context, "embed.html"),
            ["", "player", .. var file] => PageFiles.Player.ServeAsync(context, string.Join('/', file)),
            _ => throw ViewerException.NotFound("Ask for /embed/NAME, or for /play/NAME/master.m3u8 or manifest.mpd."),
        };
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
