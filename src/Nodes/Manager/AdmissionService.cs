using Grpc.Core;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Manager;

/// <summary>Takes the interface nodes' requests for admission. Those that could affect each other are decided one at a time.</summary>
internal sealed class AdmissionService(ManagerNode manager, ManagerMetrics metrics) : Admissions.AdmissionsBase
{
    private const int MaxWaitingInOneQueue = 1000;
    private static readonly TimeSpan FullQueueRetryAfter = TimeSpan.FromSeconds(1);

    private readonly Dictionary<object, Limiter> _queues = [];

    private NodeContext Context => manager.Context;

    public override async Task<AdmitReply> Admit(AdmitRequest request, ServerCallContext context)
    {
        var began = Context.Now;
        var stream = await RequireLeader().Outlines.GetAsync(request.Schedule)
            ?? throw CallFaults.Unavailable("The manager cannot find this content.");
        var admission = new AdmissionRequest(request.Session.ToSession(), stream, request.Entry, (Arrival)request.Arrival, request.Tried);
        var result = await DecideInTurnAsync(admission, context.CancellationToken);
        metrics.Count(stream.Timeline.Key.Name, result, Context.Now - began);
        return new()
        {
            Refusal = result.Refusal?.ToRecord(),
            Owner = result.Owner,
            DelayTicks = result.Delay.Ticks,
            How = (AdmitReply.Types.How)result.How,
        };
    }

    private LeaderState RequireLeader() =>
        manager.Leader is { Informed: true } leader ? leader : throw CallFaults.Unavailable("This manager is not in charge.");

    /// <summary>
    /// Newcomers to one timeline share a queue, so that they find each other's gang. A viewer who was let in waits only for its own
    /// feed's viewers, whose requests for picture and sound come together.
    /// </summary>
    private object QueueOf(AdmissionRequest request)
    {
        var viewer = request.Session.Viewer;
        return request.Arrival == Arrival.New
            ? request.Stream.Timeline.Key
            : manager.Leader?.Directory.FeedOf(viewer)?.Feed.Reservation ?? viewer;
    }

    private async Task<AdmissionResult> DecideInTurnAsync(AdmissionRequest request, CancellationToken cancel)
    {
        var key = QueueOf(request);
        if (!_queues.TryGetValue(key, out var queue))
        {
            queue = new(permits: 1, MaxWaitingInOneQueue);
            _queues.Add(key, queue);
        }

        var acquired = false;
        try
        {
            acquired = await queue.TryAcquireAsync(1, cancel);
            return acquired ? await DecideAsync(request) : new(new(Resource.Overhead, Context.Name, FullQueueRetryAfter));
        }
        finally
        {
            queue.Release(acquired ? 1 : 0);
            if (queue.IsIdle && _queues.GetValueOrDefault(key) == queue)
            {
                _queues.Remove(key);
            }
        }
    }

    private async Task<AdmissionResult> DecideAsync(AdmissionRequest request)
    {
        var leader = RequireLeader();
        var result = await manager.CoordinatorFor(leader).AdmitAsync(request, Context.Spec.ToAdmissionRules());

        // Refusals are not counted, or one client that retries would make any title popular.
        if (result.Refusal is null && request.Arrival == Arrival.New)
        {
            foreach (var title in request.Stream.Timeline.Titles)
            {
                leader.Popular.Record(title, Context.Now);
            }
        }

        return result;
    }
}
