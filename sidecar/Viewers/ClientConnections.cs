using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Rondo.Nodes.Interface.Viewers;

namespace Rondo.Sidecar.Viewers;

/// <summary>Gives each connection to the viewer port its <see cref="ClientConnection"/>.</summary>
internal static class ClientConnections
{
    private static readonly string[] ProxyHeaders = ["X-Forwarded-For", "Forwarded", "Via", "X-Real-IP"];

    public static ConnectionDelegate Install(ConnectionDelegate next) => connection =>
    {
        connection.Features.Set(new ClientConnection(connection.ConnectionClosed));
        return next(connection);
    };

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
