using Rondo.Api.Clusters;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Moves the current version to a new placement: the nodes copy and verify, and then the map switches.</summary>
internal static class Restripe
{
    public const string Held = "RestripeHeld";

    private static readonly TimeSpan SpaceRecheck = TimeSpan.FromSeconds(10);

    /// <summary>Null when the object is where it should be.</summary>
    /// <param name="paused">Whether a repair or an ingest comes first.</param>
    public static Activity? Drive(ObjectPass pass, PackHealth health, bool paused)
    {
        var activity = Advance(pass, health, paused);
        if (activity?.Reason is not ("Restriping" or "RestripeQueued"))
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
        var asked = (state.ChosenFor ??= pass.Desired.LayoutKey) != pass.Desired.LayoutKey;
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
        if (asked ? target.Equals(health.Label.Placement) : HaveSameNodes(target, health.Label.Placement))
        {
            state.Move = null;
            state.ChosenFor = pass.Desired.LayoutKey;
            return null;
        }

        if (state.Move is null || !HaveSameNodes(state.Move.Placement, target))
        {
            // An earlier driver may have begun this move. What this one has used or deleted is never taken up again.
            var used = Math.Max(state.HighestGeneration, health.Label.Generation);
            state.Move = Versions.Stored(pass, label => label.Id.Equals(health.Label.Id) && label.Generation > used)
                .Select(begun => begun.Label).FirstOrDefault(label => HaveSameNodes(label.Placement, target));
        }

        return paused ? new("RestripeWaiting", "Restriping waits for the object to be whole.") : Move(pass, health, target);
    }

    private static Activity? Move(ObjectPass pass, PackHealth health, PlacementRecord target)
    {
        var state = pass.State;
        if ((pass.WaitFor(target.Nodes) ?? (health.Readable ? null : pass.WaitFor(health.Away))) is { } waiting)
        {
            return waiting;
        }

        if (state.Move is null && Begin(pass, health, target) is { } notYet)
        {
            return notYet;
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
            return new("RestripeQueued", "Waiting for other objects to be restriped.");
        }

        pass.Rebuild(moved.Missing.Concat(moved.Damaged), moved.Label, health.Label.Placement);
        var problem = moved.Problem is null ? "" : $" ({moved.Problem})";
        return new("Restriping", $"Restriping onto {string.Join(", ", target.Nodes)}.{problem}", moved.Progress);
    }

    private static Activity? Begin(ObjectPass pass, PackHealth health, PlacementRecord target)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        if (!state.IsSummarised || !health.Readable)
        {
            return new("RestripeWaiting", "Restriping waits for the object to be whole.");
        }

        var needs = target.ToPlacement().BytesByNode(state.Summary!.Sizes);
        if (needs.Keys.FirstOrDefault(node => needs[node] > Free(node)) is { } full)
        {
            pass.Requeue(SpaceRecheck);
            var megabytes = Math.Ceiling(needs[full] / 1e6);
            return new(Held, $"Restriping needs {megabytes} MB on {full}, which has less. Raise storage.size or delete objects.");
        }

        if (!cluster.Moves.TryTake(pass.Name))
        {
            return new("RestripeQueued", "Waiting for other objects to be restriped.");
        }

        // Moves that fit one by one could fill a disk together, and then none would finish.
        var others = cluster.Moves.Holders.Select(name => cluster.Objects[name])
            .Where(other => other is { Move: not null, Summary: not null });
        var promised = others.Select(other => other.Move!.Placement.ToPlacement().BytesByNode(other.Summary!.Sizes)).ToList();
        if (needs.Any(need => need.Value + promised.Sum(bytes => bytes.GetValueOrDefault(need.Key)) > Free(need.Key)))
        {
            pass.Requeue(SpaceRecheck / 4);
            return new("RestripeQueued", "Waiting for other objects to be restriped.");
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
        a.Nodes.Equals(b.Nodes) && (a.StripeFactor, a.Stagger, a.Copies) == (b.StripeFactor, b.Stagger, b.Copies);
}
