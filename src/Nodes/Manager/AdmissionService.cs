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

    /// <summary>Long enough for a link's trial. Shaka gives up after 5 s.</summary>
    private static readonly TimeSpan LongestDoubt = TimeSpan.FromSeconds(4);

    private readonly Dictionary<object, Limiter> _queues = [];

    /// <summary>An interface node forgets these when it restarts.</summary>
    private readonly ClosedStreams _closed = new(manager.Context.Limits);

    private bool _servingLine;

    private NodeContext Context => manager.Context;

    public override async Task<AdmitReply> Admit(AdmitRequest request, ServerCallContext context)
    {
        if (_closed.Contains(request.Session.Viewer))
        {
            return new AdmissionResult(null, How: Admitted.Closed).ToRecord();
        }

        var began = Context.Now;
        var stream = await RequireLeader().Outlines.GetAsync(request.Schedule)
            ?? throw CallFaults.Unavailable("The manager cannot find this content.");
        var admission = request.ToRequest(stream) with { Trace = request.Trace };
        var result = admission.Arrival == Arrival.New
            ? await DecideOnNewcomerAsync(RequireLeader(), admission, context.CancellationToken)
            : await DecideInTurnAsync(admission, context.CancellationToken);
        metrics.Count(admission, result, Context.Now - began);
        return result.ToRecord();
    }

    public override Task<Empty> Close(ViewerRef request, ServerCallContext context)
    {
        _closed.Add(request.Viewer);
        manager.Leader?.Directory.Silent.NoteClosed(request.Viewer, Context.Now);
        return Task.FromResult(new Empty());
    }

    /// <summary>Gives room that has come free to those who wait, without waiting for them to ask. Call this at each heartbeat.</summary>
    public void ServeLine(LeaderState leader)
    {
        leader.Line.Tick(Context.Now);
        if (leader.Informed && leader.Line.Count > 0 && !_servingLine)
        {
            _servingLine = true;
            Context.Loop.Start(() => ServeLineAsync(leader));
        }
    }

    private async Task ServeLineAsync(LeaderState leader)
    {
        var line = leader.Line;
        foreach (var waiter in line.Front.Where(waiter => line.Holds(waiter) && manager.Leader == leader))
        {
            // The viewer learns of its session when it next asks, and starts that much behind the schedule.
            var session = waiter.Request.Session;
            var request = waiter.Request with { Session = session with { Lag = session.Lag + waiter.AskAgain } };
            var result = await DecideInTurnAsync(InLine(request, line, waiter), CancellationToken.None);
            line.Settle(waiter, result.Refusal);
            metrics.CountAdmission(result);
        }

        _servingLine = false;
    }

    private async Task<AdmissionResult> DecideOnNewcomerAsync(LeaderState leader, AdmissionRequest request, CancellationToken cancel)
    {
        // A rush would otherwise overfill a link in the seconds that it takes to measure it.
        var giveUpAt = Context.Now + LongestDoubt;
        while (Context.Now < giveUpAt && leader.Directory.Sends.IsInDoubt(request.Session.Site, Context.Now))
        {
            await Context.Clock.DelayAsync(Timeouts.HeartbeatPeriod, cancel);
        }

        var line = leader.Line;
        var waiter = line.Enter(request, Context.Spec.Playback.StreamsPerClient, Context.Now);

        // One who has no place is behind all who have one, whatever its ticket says.
        var standing = waiter ?? new(request with { InLineSince = null });
        var result = await DecideInTurnAsync(InLine(request, line, standing), cancel);
        if (waiter is not null)
        {
            line.Settle(waiter, result.Refusal);
        }

        var mayWait = result.Refusal is { } refusal && (waiter is not null || refusal.Resource != Resource.Node);
        return mayWait ? result with { Place = line.PlaceOf(standing, Context.Now) } : result;
    }

    private AdmissionRequest InLine(AdmissionRequest request, WaitingLine line, Waiter waiter) => request with
    {
        Awaited = line.AwaitedAheadOf(waiter, Context.Now),
        OthersWait = line.HasOthersThan(request.Session.Client, Context.Spec.Playback.StreamsPerClient),
    };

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
        if (manager.Leader is not { Informed: true } leader)
        {
            return new(Refusal.NoAnswer(Context.Name));
        }

        using var span = Context.Tracer.Continue("decide admission", request.Trace);
        var result = await manager.CoordinatorFor(leader, span?.Id ?? "").AdmitAsync(request, Context.Spec.ToAdmissionRules());
        if (span.Noting(result.Refusal) is { } refusal && request.Arrival != Arrival.New)
        {
            leader.Line.NoteShortWhilePlaying(refusal, Context.Now);
        }

        // Refusals are not counted, or one client that retries would make any title popular.
        if (result is { Refusal: null, How: not Admitted.Located } && request.Arrival == Arrival.New)
        {
            foreach (var title in request.Stream.Timeline.Titles)
            {
                leader.Popular.Record(title, Context.Now);
            }
        }

        return result;
    }
}
