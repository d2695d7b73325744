using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Timelines;

/// <summary>Follows the broadcasts that this node is asked for. Their steps come from the storage nodes, not from control.</summary>
internal sealed class LiveTitles(NodeContext node, PeerCalls peers, PeerHealth health)
{
    private static readonly TimeSpan FollowFor = TimeSpan.FromMinutes(2);

    /// <summary>The wait after a round in which no node had anything new.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private readonly Dictionary<ObjectVersion, Followed> _followed = [];

    /// <summary>Null unless it is being followed and has begun. Each step gives another instance.</summary>
    public Title? Latest(ObjectVersion id)
    {
        if (node.Map.BroadcastOf(id) is not { } live || _followed.GetValueOrDefault(id) is not { Journal: var journal } followed)
        {
            return null;
        }

        followed.UsedAt = node.Now;
        if (live.FinalSteps > 0 && journal.Count >= live.FinalSteps && followed.Title is not { Growth: null })
        {
            followed.Title = journal.ToFinalTitle(live.FinalSteps);
        }

        var window = TimeSpan.FromMilliseconds(live.WindowMs);
        return followed.Title ??= journal.Count > 0 ? journal.ToGrowingTitle(live.MaxBitrate, window) : null;
    }

    /// <exception cref="ViewerException">It has not begun.</exception>
    public async Task<Title> GetAsync(PackLabel label)
    {
        var id = label.Id.ToVersion();
        if (!_followed.TryGetValue(id, out var followed))
        {
            followed = new() { UsedAt = node.Now };
            _followed.Add(id, followed);
            node.Loop.Start(() => FollowAsync(label, followed));
        }

        await followed.CaughtUp.Task;
        return Latest(id) ?? throw Airings.NotBegun(node.Map, id.Name);
    }

    private async Task FollowAsync(PackLabel label, Followed followed)
    {
        var id = label.Id.ToVersion();
        while (node.Map.BroadcastOf(id) is not null && node.Now - followed.UsedAt < FollowFor)
        {
            var hasGrown = false;
            foreach (var holder in health.HealthyFirst(label.Placement.Nodes))
            {
                hasGrown |= await TakeFromAsync(holder, label.Id, followed);
            }

            followed.CaughtUp.TrySetResult();
            await node.Clock.DelayAsync(hasGrown ? TimeSpan.Zero : Pause);
        }

        _followed.Remove(id);
        followed.CaughtUp.TrySetResult();
    }

    /// <summary>Asks one node for as long as it has news.</summary>
    private async Task<bool> TakeFromAsync(string holder, VersionRef id, Followed followed)
    {
        var hasGrown = false;
        while (node.Now - followed.UsedAt < FollowFor
            && await peers.FollowAsync(holder, id, followed.Journal.Count, health.FailureOf(holder)) is { } steps
            && followed.Journal.Take(steps))
        {
            hasGrown = true;
            followed.Title = null;
            if (steps.Steps.Count < LiveJournal.StepsAtOnce)
            {
                followed.CaughtUp.TrySetResult();
            }
        }

        return hasGrown;
    }

    private sealed class Followed
    {
        public LiveJournal Journal { get; } = new();

        /// <summary>Completes when the node has all the steps that there were when it first asked.</summary>
        public TaskCompletionSource CaughtUp { get; } = new();

        /// <summary>Made when it is first asked for after a step.</summary>
        public Title? Title { get; set; }

        public TimeSpan UsedAt { get; set; }
    }
}
