using System.Net;
using k8s.Autorest;
using k8s.LeaderElection;
using Microsoft.Extensions.Logging;

namespace Rondo.Operator.Runtime;

/// <summary>
/// Turns a broken connection into an ordinary failed try. The elector tries again after an error status, but gives up for good on any
/// other exception, though its lease may have many seconds left.
/// </summary>
internal sealed class RetriedLock(ILock inner, ILogger log) : ILock
{
    public string Identity => inner.Identity;

    public string Describe() => inner.Describe();

    public async Task<LeaderElectionRecord> GetAsync(CancellationToken cancellationToken = default)
    {
        try
        {
            return await inner.GetAsync(cancellationToken);
        }
        catch (Exception failure) when (IsBreak(failure, cancellationToken))
        {
            log.ElectionFailed(failure.Message);
            using var unavailable = new HttpResponseMessage(HttpStatusCode.ServiceUnavailable);
            throw new HttpOperationException(failure.Message, failure) { Response = new(unavailable, "") };
        }
    }

    public Task<bool> CreateAsync(LeaderElectionRecord record, CancellationToken cancellationToken = default) =>
        TryAsync(inner.CreateAsync(record, cancellationToken), cancellationToken);

    public Task<bool> UpdateAsync(LeaderElectionRecord record, CancellationToken cancellationToken = default) =>
        TryAsync(inner.UpdateAsync(record, cancellationToken), cancellationToken);

    private static bool IsBreak(Exception failure, CancellationToken cancel) =>
        !cancel.IsCancellationRequested && failure is HttpRequestException or IOException or OperationCanceledException;

    private async Task<bool> TryAsync(Task<bool> write, CancellationToken cancel)
    {
        try
        {
            return await write;
        }
        catch (Exception failure) when (IsBreak(failure, cancel))
        {
            log.ElectionFailed(failure.Message);
            return false;
        }
    }
}
