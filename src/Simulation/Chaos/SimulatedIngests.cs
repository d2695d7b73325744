using Google.Protobuf;
using Grpc.Core;
using Rondo.Control.Ingest;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>
/// Ingest Jobs, which outlive control. Each writes a generated title to the storage nodes through their real Write method.
/// </summary>
internal sealed class SimulatedIngests(SimulatedCluster cluster, TitleShape shape) : IIngestLauncher
{
    private static readonly TimeSpan MinCutting = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxCutting = TimeSpan.FromSeconds(4);

    /// <summary>The nodes commit up to this far apart, so that a fault can fall between two commits.</summary>
    private static readonly TimeSpan CommitSpread = TimeSpan.FromSeconds(1);

    private static readonly IngestFailure NotTaken = new(IngestFailure.StorageUnavailable, "A node did not take the data.", true);

    private readonly Dictionary<ObjectVersion, (IngestRun Run, CancellationTokenSource Stop)> _runs = [];

    public int Count => _runs.Count;

    /// <summary>Every title that was ever cut.</summary>
    public Dictionary<ObjectVersion, Title> Titles { get; } = [];

    public Task<IReadOnlyList<IngestRun>> ListAsync(CancellationToken cancel) =>
        Task.FromResult<IReadOnlyList<IngestRun>>([.. _runs.Values.Select(job => job.Run)]);

    public Task StartAsync(IngestOrder order, CancellationToken cancel)
    {
        if (!_runs.ContainsKey(order.Id))
        {
            var stop = new CancellationTokenSource();
            _runs.Add(order.Id, (new(order.Id, order.Tag, IngestState.Running), stop));
            Titles[order.Id] = shape.Generate(order.Id, cluster.Random);
            cluster.Time.Start(() => RunAsync(order, stop));
        }

        return Task.CompletedTask;
    }

    public Task RemoveAsync(ObjectVersion id, CancellationToken cancel)
    {
        if (_runs.Remove(id, out var job))
        {
            cluster.Time.At(cluster.Time.Now, job.Stop.Cancel);
        }

        return Task.CompletedTask;
    }

    private async Task RunAsync(IngestOrder order, CancellationTokenSource stop)
    {
        var cutAt = cluster.Time.Now + MinCutting + ((MaxCutting - MinCutting) * cluster.Random.NextDouble());
        var written = await Task.WhenAll(order.Placement.Nodes.Select(async node =>
        {
            var taken = await TryWriteAsync(order, node, cutAt + (CommitSpread * cluster.Random.NextDouble()), stop.Token);
            if (!taken)
            {
                stop.Cancel();
            }

            return taken;
        }));
        if (_runs.TryGetValue(order.Id, out var job) && job.Stop == stop)
        {
            var failure = written.Contains(false) ? NotTaken : null;
            var state = failure is null ? IngestState.Succeeded : IngestState.Failed;
            _runs[order.Id] = (job.Run with { State = state, Failure = failure }, stop);
        }
    }

    private Task<bool> TryWriteAsync(IngestOrder order, string node, TimeSpan commitAt, CancellationToken stop)
    {
        if (cluster.Wire.Find(node) is not { Alive: true } process)
        {
            return Task.FromResult(false);
        }

        var taken = new TaskCompletionSource<bool>();
        process.Died.Register(() => cluster.Time.At(cluster.Time.Now, () => taken.TrySetResult(false)));
        process.WhenRunning(async () =>
        {
            var write = process.Handlers.Find<ClientStreamingServerMethod<WritePart, Empty>>(PackTransfer.Write)!;
            var parts = new Upload(cluster.Time, process, MessagesFor(order, node), commitAt);
            try
            {
                await process.Loop.RunAsync(() => write(parts, new BareCallContext(stop)));
                taken.TrySetResult(true);
            }
            catch (Exception error) when (error is RpcException or OperationCanceledException)
            {
                taken.TrySetResult(false);
            }
        });
        return taken.Task;
    }

    private Queue<WriteRequest> MessagesFor(IngestOrder order, string node)
    {
        var title = Titles[order.Id];
        var label = new PackLabel { Id = order.Id.ToRecord(), Fingerprint = order.Fingerprint, Placement = order.Placement.ToRecord() };
        var chunks = StrandMerge.Order([.. title.Owed((kind, index) => order.Placement.Holds(node, kind, index))]).Select(title.Entry);
        var headers = chunks.Select(entry => new WriteRequest
        {
            Chunk = new() { Strand = entry.Strand, Index = entry.Index, Checksum = entry.Checksum, PlaysMs = entry.PlaysMs },
        });
        return new([new() { Begin = new() { Label = label } }, .. headers, new() { Commit = title.ToRecord() }]);
    }

    /// <summary>The messages of one write as the node receives them, spread evenly until the commit.</summary>
    private sealed class Upload(VirtualTime time, SimulatedProcess receiver, Queue<WriteRequest> messages, TimeSpan commitAt)
        : IAsyncStreamReader<WritePart>
    {
        private readonly TitleRecord _title = messages.Last().Commit;

        public WritePart Current { get; private set; } = null!;

        public async Task<bool> MoveNext(CancellationToken cancellationToken)
        {
            if (messages.Count == 0)
            {
                return false;
            }

            await time.DelayAsync((commitAt - time.Now) / messages.Count);
            cancellationToken.ThrowIfCancellationRequested();
            var request = WriteRequest.Parser.ParseFrom(messages.Dequeue().ToByteArray());
            var chunk = request.Chunk is { } header
                ? receiver.Chunks.Rent(_title.Strands[header.Strand].Lengths[header.Index], header.Checksum)
                : null;
            Current = new(request) { Received = chunk };
            return true;
        }
    }
}
