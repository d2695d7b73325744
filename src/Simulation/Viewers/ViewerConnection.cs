using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Viewers;

/// <summary>What came of a request: an answer, the node's error, or neither when the connection broke or timed out.</summary>
internal readonly record struct Response<T>(T? Value, ViewerException? Error = null)
    where T : class;

/// <summary>A player's connection to one interface node. It calls what the sidecar's HTTP routes call.</summary>
internal sealed class ViewerConnection(SimulatedCluster cluster, string entry, bool isProxy)
{
    /// <summary>As long as hls.js waits.</summary>
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(10);

    private CancellationTokenSource _open = new();

    public SimulatedMachine Machine { get; private set; } = cluster.Machines[entry];

    /// <summary>As the node sees it.</summary>
    public ClientConnection Client { get => field ??= new(_open.Token) { HidesViewer = isProxy }; private set; }

    /// <summary>The next request opens it again.</summary>
    public void Close()
    {
        _open.Cancel();
        _open = new();
        Client = null!;
    }

    /// <summary>Connects to any node that is up, as a Service would.</summary>
    public void Reconnect()
    {
        Close();
        var live = cluster.Running(Role.Interface).ToList();
        if (live.Count > 0)
        {
            Machine = live[cluster.Random.Next(live.Count)];
        }
    }

    /// <param name="cancel">Hangs up.</param>
    public Task<Response<T>> RequestAsync<T>(Func<InterfaceNode, CancellationToken, Task<T>> ask, CancellationToken cancel)
        where T : class
    {
        var process = Machine.Process;
        var node = (InterfaceNode)Machine.Node;
        var response = new TaskCompletionSource<Response<T>>();
        var hangUp = CancellationTokenSource.CreateLinkedTokenSource(cancel, process.Died);
        hangUp.Token.Register(() => cluster.Time.At(cluster.Time.Now, () => response.TrySetResult(default)));
        cluster.Time.After(RequestTimeout, () =>
        {
            hangUp.Cancel();
            hangUp.Dispose();
        });
        var hungUp = hangUp.Token;
        process.WhenRunning(async () =>
        {
            try
            {
                var answer = await ask(node, hungUp);
                response.TrySetResult(new(answer));
            }
            catch (ViewerException error)
            {
                response.TrySetResult(new(null, error));
            }
            catch (OperationCanceledException) when (hungUp.IsCancellationRequested)
            {
                // The player has its answer already.
            }
        });
        return response.Task;
    }

    /// <summary>Takes the node's time for sending a chunk, at the rates in its spec.</summary>
    public Task SendAsync(InterfaceNode node, int bytes)
    {
        var limits = node.Feeds.Rules.Limits;
        var seconds = (1.0 / limits.RequestsPerSecond) + ((double)bytes / limits.BytesPerSecond);
        return cluster.Time.UntilAsync(cluster.Machines[node.Context.Name].ViewerPort.Pass(cluster.Time.Now, seconds));
    }
}
