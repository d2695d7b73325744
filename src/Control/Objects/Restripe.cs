using Rondo.Control.Nodes;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Moves the current version to a new placement: the nodes copy and verify, and then the map switches.</summary>
internal static class Restripe
{
    public const string Held = "RestripeHeld";

    private const string Running = "Restriping";

    /// <summary>Objects that lack copies rank by how many they have left, and so before these.</summary>
    private const int RequiredRank = 10;
    private const int RebalanceRank = 11;

    private static readonly TimeSpan ReservedSpaceRecheck = TimeSpan.FromSeconds(2);

    private static readonly Activity Queued = new("RestripeQueued", "Waiting for other objects to be restriped.");
    private static readonly Activity WaitingForWhole = new("RestripeWaiting", "Restriping waits for the object to be whole.");

    /// <summary>Takes the restripe a step further, and returns what it is doing; null when the object is where it should be.</summary>
    /// <param name="paused">Whether a repair or an ingest comes first.</param>
    public static Activity? Drive(ObjectPass pass, PackHealth health, bool paused)
    {
        var activity = Advance(pass, health, paused);
        if (!IsUnderWay(activity))
        {
            pass.Cluster.Moves.Release(pass.Name);
        }

        return activity;
    }

    /// <summary>Whether the object is moving, or is in line for that.</summary>
    public static bool IsUnderWay(Activity? activity) => activity?.Reason == Running || activity?.Reason == Queued.Reason;

    private static Activity? Advance(ObjectPass pass, PackHealth health, bool paused)
    {
        var state = pass.State;
        state.ChosenFor ??= pass.Desired.LayoutKey;
        var planner = new MovePlanner(pass, health);
        if (state.Move is not null && !IsStillWanted(pass, planner, state.Move))
        {
            state.Move = null;
        }

        if (!planner.IsWanted)
        {
            return null;
        }

        if (DesiredState.Shortfall(pass.Desired.Layout, pass.Sites.Intended.Count) is { } shortfall)
        {
            state.Move = null;
            return new(Held, shortfall);
        }

        var rank = RankOf(health, planner);
        if (state.Move is not null)
        {
            return paused ? WaitingForWhole : Continue(pass, health, rank);
        }

        if (!state.IsSummarised)
        {
            return planner.IsRequired ? WaitingForWhole : null;
        }

        var (target, obstacle) = planner.Plan();
        if (target is null)
        {
            return obstacle;
        }

        state.MovePlannedFor = (pass.Desired.LayoutKey, planner.IsRequired);
        return paused ? WaitingForWhole : TryBegin(pass, health, target, rank) ?? Continue(pass, health, rank);
    }

    private static int RankOf(PackHealth health, MovePlanner planner)
    {
        if (!health.Complete)
        {
            return health.CopiesLeft;
        }

        return planner.IsRequired ? RequiredRank : RebalanceRank;
    }

    /// <summary>Free space and load change all the time, so a move is kept to until its reason or one of its nodes has gone.</summary>
    private static bool IsStillWanted(ObjectPass pass, MovePlanner planner, PackLabel move)
    {
        var built = HealthOfMove(pass, move);
        return planner.IsWanted
            && pass.State.MovePlannedFor == (pass.Desired.LayoutKey, planner.IsRequired)
            && move.Placement.Nodes.All(name => pass.Cluster.Node(name) is { Member.Draining: false, Presence: Presence.Present })
            && !(built.RebuildFailed && pass.TooFullToRepair(built).Count > 0);
    }

    private static PackHealth HealthOfMove(ObjectPass pass, PackLabel move) => new(pass.Cluster, move, movingFrom: pass.State.Current);

    private static Activity? WaitForNodes(ObjectPass pass, PackHealth health, IEnumerable<string> target) =>
        pass.WaitFor(target) ?? (health.Readable ? null : pass.WaitFor(health.Unreachable) ?? WaitingForWhole);

    private static Activity? Continue(ObjectPass pass, PackHealth health, int rank)
    {
        var state = pass.State;
        var moved = HealthOfMove(pass, state.Move!);
        var nodes = string.Join(", ", moved.Placement.Nodes);
        if (WaitForNodes(pass, health, moved.Placement.Nodes) is { } waiting)
        {
            return waiting;
        }

        if (moved.Complete)
        {
            Versions.Switch(pass, moved.Label);
            if (!pass.Sites.AllUsable)
            {
                state.ChosenFor = pass.Desired.MakeshiftKey;
            }
            else if (state.MovePlannedFor.Required && state.ChosenFor != pass.Desired.MakeshiftKey)
            {
                state.ChosenFor = pass.Desired.LayoutKey;
            }

            // A rebalance may have further steps.
            pass.Requeue(TimeSpan.Zero);
            pass.Events.Add(new("Restriped", $"Now on {nodes}."));
            return null;
        }

        if (!pass.Cluster.Moves.TryTake(pass.Name, rank))
        {
            return Queued;
        }

        pass.Rebuild(moved.Missing.Concat(moved.Damaged), moved.Label, health.Label.Placement);
        var problem = moved.Problem is null ? "" : $" ({moved.Problem})";

        // The packs that stay as they are were there from the start.
        var kept = 1 - ((double)state.MoveShares.Count / moved.Placement.Nodes.Count);
        return new(Running, $"Restriping onto {nodes}.{problem}", Math.Clamp((moved.Progress - kept) / (1 - kept), 0, 1));
    }

    /// <summary>Sets <see cref="ObjectState.Move"/> and returns null, or returns what the move has to wait for.</summary>
    private static Activity? TryBegin(ObjectPass pass, PackHealth health, Placement target, int rank)
    {
        var state = pass.State;
        if (WaitForNodes(pass, health, target.Nodes) is { } waiting)
        {
            return waiting;
        }

        if (!pass.Cluster.Moves.TryTake(pass.Name, rank))
        {
            return Queued;
        }

        // A move that an earlier driver began is resumed. A generation that this driver has used or deleted never is.
        var record = target.ToRecord();
        var used = Math.Max(state.HighestGeneration, health.Label.Generation);
        var begun = pass.Packs.Select(pack => pack.Label)
            .FirstOrDefault(label => label.Id.Equals(health.Label.Id) && label.Generation > used && label.Placement.Equals(record));
        if (begun is null && !FitsBesideOtherMoves(pass, target))
        {
            pass.Requeue(ReservedSpaceRecheck);
            return Queued;
        }

        state.Move = health.Label.Clone();
        state.Move.Placement = record;
        state.Move.Generation = begun?.Generation ?? pass.GenerationAfter(used);
        state.MoveShares = NewShares(pass, target);
        state.HighestGeneration = state.Move.Generation;
        state.RebuildsOrderedAt = default;
        pass.Events.Add(new("Restriping", $"Restriping onto {string.Join(", ", target.Nodes)}."));
        return null;
    }

    /// <summary>What each node must write for the object to have this placement.</summary>
    private static Dictionary<string, long> NewShares(ObjectPass pass, Placement target)
    {
        var current = pass.State.Current!.Placement.ToPlacement();
        return target.BytesByNode(pass.State.Summary!.Sizes).Where(share => !target.GivesSameChunks(current, share.Key)).ToDictionary();
    }

    /// <summary>Moves that fit one by one could fill a disk together, and then none would finish.</summary>
    private static bool FitsBesideOtherMoves(ObjectPass pass, Placement target)
    {
        var others = pass.Cluster.Moves.Holders.Select(name => pass.Cluster.Objects[name]).Where(other => other.Move is not null).ToList();
        return NewShares(pass, target).All(share =>
            share.Value + others.Sum(other => other.MoveShares.GetValueOrDefault(share.Key))
                <= pass.Cluster.Node(share.Key)!.Report!.Storage.FreeBytes);
    }
}
