using System.Threading.RateLimiting;
using Grpc.Core;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

/// <summary>Takes the interface nodes' requests for admission, one at a time for each object.</summary>
internal sealed class AdmissionService(
    NodeOptions options,
    MapHolder maps,
    Leadership leadership,
    TimelineCatalog catalog,
    Peers peers,
    PeerHealth health,
    NodeClock clock,
    ManagerMetrics metrics) : Admissions.AdmissionsBase, IDisposable
{
    private const int MaxWaitingForOneObject = 1000;

    // Viewers who were let in queue apart from newcomers, and so ahead of them.
    private readonly PartitionedRateLimiter<(string, bool)> _turns = PartitionedRateLimiter.Create(((string, bool) queue) =>
        RateLimitPartition.GetConcurrencyLimiter(queue, _ => new() { PermitLimit = 1, QueueLimit = MaxWaitingForOneObject }));

    public override async Task<AdmitReply> Admit(AdmitRequest request, ServerCallContext context)
    {
        var began = clock.Now;
        var name = request.Schedule.Timeline.Name;
        var arrival = (Arrival)request.Arrival;
        using var turn = await _turns.AcquireAsync((name, arrival == Arrival.New), 1, context.CancellationToken);
        var result = turn.IsAcquired
            ? await DecideAsync(new(request.Session.ToSession(), await ScheduleAsync(request), request.Entry, arrival, request.Tried))
            : new(new(Resource.Overhead, options.Name, TimeSpan.FromSeconds(1)));
        metrics.Count(name, result, clock.Now - began);
        return new() { Refusal = result.Refusal?.ToRecord(), Owner = result.Owner, DelayTicks = result.Delay.Ticks };
    }

    public void Dispose() => _turns.Dispose();

    private async Task<StreamSchedule> ScheduleAsync(AdmitRequest request)
    {
        try
        {
            return await request.Schedule.ToScheduleAsync(catalog);
        }
        catch (ViewerException error)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, error.Message));
        }
    }

    private async Task<AdmissionResult> DecideAsync(AdmissionRequest request)
    {
        if (leadership.LeaderState is not { Informed: true } leader)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, "This manager is not in charge."));
        }

        var coordinator = new AdmissionCoordinator(new RemoteParties(leader, leadership, peers, health, clock), leader.Directory);
        var result = await coordinator.AdmitAsync(request, maps.Spec.ToAdmissionRules());

        // Refusals are not counted, or one client that retries would make any title popular.
        if (result.Refusal is null && request.Arrival == Arrival.New)
        {
            lock (leader.Directory.Gate)
            {
                foreach (var title in request.Schedule.Placed.Titles)
                {
                    leader.Popular.Record(title, clock.Now);
                }
            }
        }

        return result;
    }
}
