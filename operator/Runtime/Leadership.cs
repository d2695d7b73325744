using k8s.LeaderElection;
using k8s.LeaderElection.ResourceLock;
using Microsoft.Extensions.Logging;

namespace Rondo.Operator.Runtime;

/// <summary>Lets one replica of the operator work at a time, by holding a Lease.</summary>
internal sealed class Leadership(IKubernetes kubernetes, ResourceKey lease, string identity, RuntimeMetrics metrics, ILogger log)
{
    /// <summary>Waits for the lease, then runs <paramref name="work"/> until cancelled.</summary>
    /// <returns>False if the lease was lost. The process must then end, since its state may be stale.</returns>
    public async Task<bool> LeadAsync(Func<CancellationToken, Task> work, CancellationToken cancel)
    {
        var held = new LeaseLock(kubernetes, lease.Namespace, lease.Name, identity);
        using var elector = new LeaderElector(new(held)
        {
            LeaseDuration = TimeSpan.FromSeconds(15),
            RenewDeadline = TimeSpan.FromSeconds(10),
            RetryPeriod = TimeSpan.FromSeconds(2),
        });
        var elected = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        elector.OnStartedLeading += () => elected.TrySetResult();
        elector.OnError += failure => log.ElectionFailed(failure.Message);

        using var term = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var holding = elector.RunUntilLeadershipLostAsync(term.Token);
        var working = WorkAsync();
        await Task.WhenAny(holding, working);
        await term.CancelAsync();
        try
        {
            await Task.WhenAll(working, holding);
        }
        catch (OperationCanceledException)
        {
            // Both end this way.
        }

        if (!cancel.IsCancellationRequested)
        {
            log.LeaseLost(identity);
        }
        else if (elected.Task.IsCompleted)
        {
            await ReleaseAsync(held);
        }

        return cancel.IsCancellationRequested;

        async Task WorkAsync()
        {
            await elected.Task.WaitAsync(term.Token);
            log.Leading(identity);
            metrics.Leader.Set(1);
            await work(term.Token);
        }
    }

    // Spares the next leader the wait for the lease to run out.
    private async Task ReleaseAsync(LeaseLock held)
    {
        try
        {
            using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(3));
            if (await held.GetAsync(limit.Token) is { } record && record.HolderIdentity == identity)
            {
                record.HolderIdentity = "";
                await held.UpdateAsync(record, limit.Token);
            }
        }
        catch (Exception failure)
            when (failure is k8s.Autorest.HttpOperationException or HttpRequestException or OperationCanceledException)
        {
            log.ElectionFailed(failure.Message);
        }
    }
}
