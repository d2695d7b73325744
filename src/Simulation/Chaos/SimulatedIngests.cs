using Rondo.Control.Ingest;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Simulation.Nodes;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>
/// Ingest Jobs, which outlive control. Each opens a pack on every node, takes a few seconds, and commits them one by one.
/// </summary>
internal sealed class SimulatedIngests(SimulatedCluster cluster, TitleShape shape) : IIngestLauncher
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(10);

    private readonly Dictionary<ObjectVersion, (IngestRun Run, SimulatedNode Process)> _runs = [];

    public int Count => _runs.Count;

    public Task<IReadOnlyList<IngestRun>> ListAsync(CancellationToken cancel) =>
        Task.FromResult<IReadOnlyList<IngestRun>>([.. _runs.Values.Select(job => job.Run)]);

    public Task StartAsync(IngestOrder order, CancellationToken cancel)
    {
        var process = new SimulatedNode("ingest", cluster, ClusterMap.None);
        if (_runs.TryAdd(order.Id, (new(order.Id, order.Fingerprint, IngestState.Running), process)))
        {
            cluster.Library.Titles[order.Id] = shape.Generate(order.Id, cluster.Random);
            cluster.Time.Start(async () =>
            {
                var failure = await WriteAsync(process, order)
                    ? null
                    : new IngestFailure(IngestFailure.StorageUnavailable, "A node did not take the data.", true);
                _runs[order.Id] = (new(order.Id, order.Fingerprint, failure is null
                    ? IngestState.Succeeded
                    : IngestState.Failed, failure), process);
                DropDrafts(order.Id);
            });
        }

        return Task.CompletedTask;
    }

    public Task RemoveAsync(ObjectVersion id, CancellationToken cancel)
    {
        if (_runs.Remove(id, out var job))
        {
            job.Process.Crash();
            DropDrafts(id);
        }

        return Task.CompletedTask;
    }

    private async Task<bool> WriteAsync(SimulatedNode process, IngestOrder order)
    {
        var label = new PackLabel
        {
            Id = order.Id.ToRecord(),
            Fingerprint = order.Fingerprint,
            Placement = order.Placement.ToRecord(),
        };
        var drafts = await Task.WhenAll(
            order.Addresses.Select(address => cluster.Wire.AskAsync(process, address, CallTimeout, (StorageNode node) =>
            process.Alive ? node.Volume.Begin(label, PackSummary.Types.State.Writing) : null)));
        if (drafts.Any(draft => draft.Value is null))
        {
            return false;
        }

        var cutAt = cluster.Time.Now + TimeSpan.FromSeconds(1 + (3 * cluster.Random.NextDouble()));
        var commits = await Task.WhenAll(order.Addresses.Zip(drafts, async (address, draft) =>
        {
            await cluster.Time.UntilAsync(cutAt + TimeSpan.FromSeconds(cluster.Random.NextDouble()));
            return await cluster.Wire.AskAsync(process, address, CallTimeout, (StorageNode node) =>
            {
                if (node.Volume.Holds(draft.Value!))
                {
                    node.Commit(draft.Value!);
                }

                return draft.Value!.IsWhole;
            });
        }));
        return commits.All(commit => commit.Value);
    }

    /// <summary>A broken call leaves nothing.</summary>
    private void DropDrafts(ObjectVersion id)
    {
        foreach (var node in cluster.Running<StorageNode>())
        {
            node.Volume.Delete(pack => pack.State == PackSummary.Types.State.Writing && pack.Label.Id.ToVersion() == id);
        }
    }
}
