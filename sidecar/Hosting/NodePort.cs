using System.IO.Pipelines;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Viewers;

namespace Rondo.Sidecar.Hosting;

/// <summary>The node's side of <see cref="NodeHandshake"/>.</summary>
internal static class NodePort
{
    public static void UseNodeHandshake(this ListenOptions listen, CredentialFolder credentials)
    {
        listen.Use(RecordWriter.InstallBelowTls);
        listen.Use(next => connection =>
        {
            connection.Items[typeof(NodePort)] = connection.Transport;
            return next(connection);
        });
        listen.UseHttps(new TlsHandshakeCallbackOptions { OnConnection = _ => new(credentials.Current().ToServerOptions()) });
        listen.Use(next => async connection =>
        {
            var isClear = await AgreeToClearAsync(connection);
            await (isClear ? SocketWriter.Install(next) : next)(connection);
        });
    }

    private static async Task<bool> AgreeToClearAsync(ConnectionContext connection)
    {
        if (connection.Features.Get<ITlsHandshakeFeature>()?.HostName != NodeHandshake.InTheClear)
        {
            return false;
        }

        var agrees = NodeHandshake.IsLoopback(connection.RemoteEndPoint);
        await connection.Transport.Output.WriteAsync(new[] { Convert.ToByte(agrees) });
        if (agrees)
        {
            connection.Transport = (IDuplexPipe)connection.Items[typeof(NodePort)]!;
        }

        return agrees;
    }
}
