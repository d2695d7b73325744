using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Rondo.Api.Clusters;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Viewers;

namespace Rondo.Sidecar.Viewers;

/// <summary>Gives each connection to the viewer port its <see cref="ClientConnection"/>.</summary>
internal static class ClientConnections
{
    private static readonly string[] ProxyHeaders = ["X-Forwarded-For", "Forwarded", "Via", "X-Real-IP"];

    public static ConnectionDelegate Install(ConnectionDelegate next) => connection =>
    {
        var tcp = new TcpInfo(connection.Features.GetRequiredFeature<IConnectionSocketFeature>().Socket);
        tcp.LimitUnsentBytes();
        connection.Features.Set(tcp);
        connection.Features.Set(new ClientConnection(connection.ConnectionClosed) { ReadCounts = tcp.ReadCounts });
        return next(connection);
    };

    public static Task<ServedChunk> ReadSpareAsync(
        this ViewerService viewers, PlacedTimeline placed, Segment segment, HttpContext context, MediaClusterSpec spec) =>
        viewers.ReadSpareAsync(placed, segment, Of(context), context.Site(spec), context.RequestAborted);

    public static ClientConnection Of(HttpContext context)
    {
        var connection = context.Features.GetRequiredFeature<ClientConnection>();
        var request = context.Request;
        var endsWithRequest = HttpProtocol.IsHttp10(request.Protocol) || request.Headers.Connection == "close";
        if (endsWithRequest || ProxyHeaders.Any(request.Headers.ContainsKey))
        {
            connection.HidesViewer = true;
        }

        return connection;
    }
}
