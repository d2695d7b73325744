namespace Rondo.Control.Objects;

/// <summary>Has missing and damaged packs rebuilt where they belong, from the other copies.</summary>
internal static class Repair
{
    /// <summary>How long a repair that has failed may go on without progress before it is given up on.</summary>
    private static readonly TimeSpan StallTimeout = TimeSpan.FromSeconds(30);

    /// <summary>Orders the repair, and returns what it is doing. Returns null when no repair is needed or possible.</summary>
    public static Activity? Drive(ObjectPass pass, PackHealth health)
    {
        var state = pass.State;
        var nodes = health.Missing.Concat(health.Damaged)
            .Where(node => pass.Cluster.Node(node) is not null)
            .Except(pass.TooFullToRepair(health))
            .ToList();
        if (nodes.Count == 0 || health.Lost || !health.Readable)
        {
            pass.Cluster.Repairs.Release(pass.Name);
            state.RepairStalled = null;
            return null;
        }

        // A repair that is slow, or waits for its turn here or on its node, has not failed, and its clock does not run.
        if (!health.RebuildFailed)
        {
            state.RepairStalled = null;
        }

        // A stalled repair keeps trying, but gives up its permit so that it blocks no other object.
        if (HasStalled(pass))
        {
            pass.Cluster.Repairs.Release(pass.Name);
        }
        else if (!pass.Cluster.Repairs.TryTake(pass.Name, health.CopiesLeft))
        {
            state.RepairStalled = null;
            return new("RepairQueued", "Waiting for other repairs to finish.");
        }

        if (health.RebuildFailed && (state.RepairStalled is not { } stalled || health.Progress > stalled.Progress))
        {
            state.RepairStalled = (health.Progress, pass.Now);
        }

        pass.Rebuild(nodes, health.Label, health.Label.Placement);
        var problem = health.Problem is null ? "" : $" ({health.Problem})";
        return new("Repairing", $"Rebuilding from the other copies.{problem}", health.Progress);
    }

    /// <summary>Whether the nodes keep finding that the same chunk is bad in every copy.</summary>
    public static bool IsHopeless(ObjectPass pass, PackHealth health) =>
        HasStalled(pass) && health is { FoundNoGoodCopy: true, AtRisk: true };

    private static bool HasStalled(ObjectPass pass) => pass.Now - pass.State.RepairStalled?.Since >= StallTimeout;
}
