using Rondo.Api.Clusters;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Moves the current version to a new placement: the nodes copy and verify, and then the map switches.</summary>
internal static class Restripe
{
    public const string Held = "RestripeHeld";

    private const string Running = "Restriping";
    private const double BytesPerMegabyte = 1e6;

    private static readonly TimeSpan SpaceRecheck = TimeSpan.FromSeconds(10);

    /// <summary>Space that other restripes have reserved comes free sooner than space on a full disk.</summary>
    private static readonly TimeSpan ReservedSpaceRecheck = SpaceRecheck / 4;

    private static readonly Activity Queued = new("RestripeQueued", "Waiting for other objects to be restriped.");
    private static readonly Activity WaitingForWhole = new("RestripeWaiting", "Restriping waits for the object to be whole.");

    /// <summary>Takes the restripe a step further, and returns what it is doing; null when the object is where it should be.</summary>
    /// <param name="paused">Whether a repair or an ingest comes first.</param>
    public static Activity? Drive(ObjectPass pass, PackHealth health, bool paused)
    {
        var activity = Advance(pass, health, paused);
        var needsPermit = activity?.Reason == Running || activity?.Reason == Queued.Reason;
        if (!needsPermit)
        {
            pass.Cluster.Moves.Release(pass.Name);
        }

        return activity;
    }

    /// <summary>Whether the placement has a node that is draining or gone.</summary>
    public static bool MustLeave(ObjectPass pass, Placement placement) =>
        placement.Nodes.Any(node => pass.Cluster.Node(node) is not { Member.Draining: false });

    private static Activity? Advance(ObjectPass pass, PackHealth health, bool paused)
    {
        var state = pass.State;
        state.ChosenFor ??= pass.Desired.LayoutKey;
        var asked = state.ChosenFor != pass.Desired.LayoutKey;
        var forced = MustLeave(pass, health.Placement) || !pass.Desired.Layout.IsMetBy(health.Placement);
        if (!asked && !forced && pass.Cluster.Spec.Layout.Rebalance != RebalancePolicy.Automatic)
        {
            state.Move = null;
            return null;
        }

        if (DesiredState.Shortfall(pass.Desired.Layout, pass.Sites.Count) is { } shortfall)
        {
            state.Move = null;
            return new(Held, shortfall);
        }

        // Pods change hosts in every upgrade, so new failure domains alone move data only on request.
        var target = pass.Place().ToRecord();
        var inPlace = asked ? target.Equals(health.Label.Placement) : HaveSameNodes(target, health.Label.Placement);
        if (inPlace)
        {
            state.Move = null;
            state.ChosenFor = pass.Desired.LayoutKey;
            return null;
        }

        if (state.Move is null || !HaveSameNodes(state.Move.Placement, target))
        {
            // Resume the move if an earlier driver began it. A generation that this driver has used or deleted is never resumed.
            var used = Math.Max(state.HighestGeneration, health.Label.Generation);
            state.Move = Versions.Stored(pass, label => label.Id.Equals(health.Label.Id) && label.Generation > used)
                .Select(begun => begun.Label).FirstOrDefault(label => HaveSameNodes(label.Placement, target));
        }

        return paused ? WaitingForWhole : Move(pass, health, target);
    }

    private static Activity? Move(ObjectPass pass, PackHealth health, PlacementRecord target)
    {
        var state = pass.State;
        var waiting = pass.WaitFor(target.Nodes);
        if (waiting is null && !health.Readable)
        {
            waiting = pass.WaitFor(health.Unreachable);
        }

        if (waiting is null && state.Move is null)
        {
            waiting = TryBegin(pass, health, target);
        }

        if (waiting is not null)
        {
            return waiting;
        }

        var moved = pass.HealthOf(state.Move!);
        state.HighestGeneration = Math.Max(state.HighestGeneration, moved.Label.Generation);
        if (moved.Complete)
        {
            Versions.Switch(pass, moved.Label);
            state.ChosenFor = pass.Desired.LayoutKey;
            pass.Events.Add(new("Restriped", $"Now on {string.Join(", ", target.Nodes)}."));
            return null;
        }

        if (!pass.Cluster.Moves.TryTake(pass.Name))
        {
            return Queued;
        }

        pass.Rebuild(moved.Missing.Concat(moved.Damaged), moved.Label, health.Label.Placement);
        var problem = moved.Problem is null ? "" : $" ({moved.Problem})";
        return new(Running, $"Restriping onto {string.Join(", ", target.Nodes)}.{problem}", moved.Progress);
    }

    /// <summary>Sets <see cref="ObjectState.Move"/> and returns null, or returns what the move has to wait for.</summary>
    private static Activity? TryBegin(ObjectPass pass, PackHealth health, PlacementRecord target)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        if (!state.IsSummarised || !health.Readable)
        {
            return WaitingForWhole;
        }

        var needs = target.ToPlacement().BytesByNode(state.Summary!.Sizes);
        if (needs.Keys.FirstOrDefault(node => needs[node] > Free(node)) is { } full)
        {
            pass.Requeue(SpaceRecheck);
            var megabytes = Math.Ceiling(needs[full] / BytesPerMegabyte);
            return new(Held, $"Restriping needs {megabytes} MB on {full}, which has less. Raise storage.size or delete objects.");
        }

        if (!cluster.Moves.TryTake(pass.Name))
        {
            return Queued;
        }

        // Moves that fit one by one could fill a disk together, and then none would finish.
        var reserved = cluster.Moves.Holders
            .Select(name => cluster.Objects[name])
            .Where(other => other is { Move: not null, Summary: not null })
            .Select(other => other.Move!.Placement.ToPlacement().BytesByNode(other.Summary!.Sizes))
            .ToList();
        foreach (var (node, bytes) in needs)
        {
            var reservedBytes = reserved.Sum(move => move.GetValueOrDefault(node));
            if (bytes + reservedBytes > Free(node))
            {
                pass.Requeue(ReservedSpaceRecheck);
                return Queued;
            }
        }

        state.Move = health.Label.Clone();
        state.Move.Placement = target;
        state.Move.Generation = 1 + pass.Packs.Select(pack => pack.Label.Generation).Append(state.HighestGeneration).Max();
        state.RebuildsOrderedAt = default;
        pass.Events.Add(new("Restriping", $"Restriping onto {string.Join(", ", target.Nodes)}."));
        return null;

        long Free(string node) => cluster.Node(node)!.Report!.Storage.FreeBytes;
    }

    private static bool HaveSameNodes(PlacementRecord a, PlacementRecord b) =>
        a.Nodes.Equals(b.Nodes) && a.StripeFactor == b.StripeFactor && a.Stagger == b.Stagger && a.Copies == b.Copies;
}
