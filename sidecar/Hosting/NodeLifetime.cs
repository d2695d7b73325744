using System.Net;
using Microsoft.Extensions.Hosting;
using Rondo.Nodes;
using Rondo.Nodes.Interface;

namespace Rondo.Sidecar.Hosting;

/// <summary>Starts the node once its ports are open, and ends it when they have closed.</summary>
internal sealed class NodeLifetime(ClusterNode node, NodeOptions options) : IHostedLifecycleService
{
    /// <summary>A Service goes on sending connections here for a moment after the pod is told to stop.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromSeconds(3);

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken)
    {
        node.Start();
        node.Context.Log.NodeStarted(options.Name, options.Role, node.Context.Map.Number);
        return Task.CompletedTask;
    }

    public Task StoppingAsync(CancellationToken cancellationToken)
    {
        if (node is not InterfaceNode serving)
        {
            return Task.CompletedTask;
        }

        serving.BeginStopping();
        return IPAddress.IsLoopback(options.Bind) ? Task.CompletedTask : Task.Delay(Linger, cancellationToken);
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken)
    {
        node.Context.Loop.Dispose();
        return Task.CompletedTask;
    }
}
