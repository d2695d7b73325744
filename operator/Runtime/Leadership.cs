using k8s.LeaderElection;
using k8s.LeaderElection.ResourceLock;
using Microsoft.Extensions.Logging;

namespace Rondo.Operator.Runtime;

/// <summary>Lets one replica of the operator work at a time, by holding a Lease.</summary>
internal sealed class Leadership(IKubernetes kubernetes, ResourceKey lease, string identity, RuntimeMetrics metrics, ILogger log)
{
    // These three are the defaults of Kubernetes' own controllers.
    private static readonly TimeSpan LeaseDuration = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan RenewDeadline = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan RetryPeriod = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan ReleaseTimeout = TimeSpan.FromSeconds(3);

    /// <summary>Waits for the lease, then runs <paramref name="work"/> until cancelled.</summary>
    /// <returns>False if the lease was lost. The process must then end, since its state may be stale.</returns>
    public async Task<bool> LeadAsync(Func<CancellationToken, Task> work, CancellationToken cancel)
    {
        var held = new LeaseLock(kubernetes, lease.Namespace, lease.Name, identity);
        using var elector = new LeaderElector(new(new RetriedLock(held, log))
        {
            LeaseDuration = LeaseDuration,
            RenewDeadline = RenewDeadline,
            RetryPeriod = RetryPeriod,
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
            // Cancellation is the normal end of both tasks.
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

    // Releasing the lease lets the next leader start without waiting for it to expire.
    private async Task ReleaseAsync(LeaseLock held)
    {
        try
        {
            using var limit = new CancellationTokenSource(ReleaseTimeout);
            var record = await held.GetAsync(limit.Token);
            if (record is not null && record.HolderIdentity == identity)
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
