using Microsoft.Extensions.Hosting;

namespace Rondo.Cli.Up;

/// <summary>Keeps a web host from handling Ctrl-C. The command handles it, because it must stop the nodes first.</summary>
internal sealed class CommandLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
