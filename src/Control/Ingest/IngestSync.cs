using Microsoft.Extensions.Logging;
using Rondo.Control.Driver;
using Rondo.Core.Titles;

namespace Rondo.Control.Ingest;

/// <summary>Synchronises with the ingest launcher: starts and removes the runs that were ordered, then lists the runs.</summary>
internal sealed class IngestSync(ClusterState cluster, IIngestLauncher launcher, ILogger log)
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(2);

    /// <summary>The pause after orphaned runs are found, so that runs that are slow to disappear do not cause a busy loop.</summary>
    private static readonly TimeSpan PauseAfterOrphans = TimeSpan.FromMilliseconds(500);

    private bool _busy;
    private DateTimeOffset _notBefore;

    /// <summary>If a visit is due and none is under way, marks one as begun. The caller must then call <see cref="VisitAsync"/>.</summary>
    public bool TryBegin()
    {
        if (_busy || cluster.Now < _notBefore)
        {
            return false;
        }

        _busy = true;
        return true;
    }

    public async Task VisitAsync(CancellationToken cancel)
    {
        try
        {
            var (toRemove, toStart) = cluster.Change(TakeOrders);
            foreach (var order in toStart)
            {
                await StartAsync(order, cancel);
            }

            foreach (var id in toRemove)
            {
                await launcher.RemoveAsync(id, cancel).WaitAsync(Timeout, cluster.Time, cancel);
            }

            var runs = await launcher.ListAsync(cancel).WaitAsync(Timeout, cluster.Time, cancel);
            cluster.Change(() => TakeRuns(runs));
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            log.LauncherFailed(error.Message);
            cluster.Change(() => _notBefore = cluster.Now + PauseAfterFailure);
        }
        finally
        {
            cluster.Change(() => _busy = false);
        }
    }

    private (List<ObjectVersion> ToRemove, List<IngestOrder> ToStart) TakeOrders()
    {
        var orders = (cluster.Runs.ToRemove.ToList(), cluster.Runs.ToStart.ToList());
        cluster.Runs.ToRemove.Clear();
        cluster.Runs.ToStart.Clear();
        return orders;
    }

    private async Task StartAsync(IngestOrder order, CancellationToken cancel)
    {
        try
        {
            await launcher.StartAsync(order, cancel).WaitAsync(Timeout, cluster.Time, cancel);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            cluster.Change(() =>
            {
                if (cluster.Objects.GetValueOrDefault(order.Id.Name)?.Attempt is { } attempt && attempt.Id == order.Id)
                {
                    attempt.StartFailure =
                        new("IngestNotStarted", $"The ingest could not be started: {error.Message}", Transient: true);
                    cluster.Signal(order.Id.Name);
                }
            });
        }
    }

    private void TakeRuns(IReadOnlyList<IngestRun> runs)
    {
        foreach (var run in cluster.Runs.Apply(runs))
        {
            cluster.Signal(run.Id.Name);
        }

        if (cluster.Settled)
        {
            // Objects remove their own runs. These runs have no object, or an earlier attempt to remove them failed.
            var orphans = runs.Where(run => !cluster.Objects.ContainsKey(run.Id.Name) || cluster.Tombstones.Contains(run.Id)).ToList();
            cluster.Runs.ToRemove.UnionWith(orphans.Select(run => run.Id));
            _notBefore = orphans.Count > 0 ? cluster.Now + PauseAfterOrphans : default;
        }
    }
}
