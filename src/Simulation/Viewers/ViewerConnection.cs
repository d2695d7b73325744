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
internal sealed class ViewerConnection(SimulatedCluster cluster, string entry, bool isProxy, ThinLink? ownLink)
{
    private const int SliceBytes = 32 << 10;

    /// <summary>As long as hls.js waits.</summary>
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(10);

    private CancellationTokenSource _open = new();
    private SocketCounts _counts;
    private int _transfers;
    private TimeSpan _busySince;

    public SimulatedMachine Machine { get; private set; } = cluster.Machines[entry];

    /// <summary>As the node sees it.</summary>
    public ClientConnection Client
    {
        get => field ??= new(_open.Token) { HidesViewer = isProxy, ReadCounts = () => isProxy ? null : Counts };
        private set;
    }

    private SocketCounts Counts => _counts with { Busy = _counts.Busy + (_transfers > 0 ? cluster.Time.Now - _busySince : default) };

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

    /// <summary>Takes the node's time for sending a chunk, at the rates in its spec, and then that of the links.</summary>
    public async Task SendAsync(InterfaceNode node, int bytes, CancellationToken hungUp)
    {
        var time = cluster.Time;
        var limits = node.Feeds.Rules.Limits;
        var seconds = (1.0 / limits.RequestsPerSecond) + ((double)bytes / limits.BytesPerSecond);
        await time.UntilAsync(cluster.Machines[node.Context.Name].ViewerPort.Pass(time.Now, seconds));

        ThinLink[] links = [.. new[] { cluster.Uplink, ownLink }.OfType<ThinLink>()];
        var slice = links.Length > 0 ? SliceBytes : bytes;
        CountTransfer(1);
        for (var left = bytes; left > 0 && !hungUp.IsCancellationRequested; left -= slice)
        {
            var sent = Math.Min(left, slice);
            await time.UntilAsync(links.Select(link => link.Pass(time.Now, sent)).Append(time.Now).Max());
            _counts = _counts with { Acknowledged = _counts.Acknowledged + sent };
        }

        CountTransfer(-1);
    }

    private void CountTransfer(int change)
    {
        _counts = Counts;
        _busySince = cluster.Time.Now;
        _transfers += change;
    }
}
