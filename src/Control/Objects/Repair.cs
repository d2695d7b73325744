namespace Rondo.Control.Objects;

/// <summary>Has missing and damaged packs rebuilt from the other copies.</summary>
internal static class Repair
{
    /// <summary>How long a repair may stand still, with no sure copy to read, before the source is turned to.</summary>
    private static readonly TimeSpan StallTimeout = TimeSpan.FromSeconds(30);

    /// <summary>Null when nothing can or need be repaired.</summary>
    public static Activity? Drive(ObjectPass pass, PackHealth health)
    {
        var state = pass.State;
        var nodes = health.Missing.Concat(health.Damaged).Where(node => pass.Cluster.Node(node) is not null).ToList();
        if (nodes.Count == 0 || health.Lost || !health.Readable)
        {
            pass.Cluster.Repairs.Release(pass.Name);
            state.RepairStalled = null;
            return null;
        }

        // A repair that is given up on goes on trying, but keeps no other object waiting.
        if (IsHopeless(pass))
        {
            pass.Cluster.Repairs.Release(pass.Name);
        }
        else if (!pass.Cluster.Repairs.TryTake(pass.Name))
        {
            return new("RepairQueued", "Waiting for other repairs to finish.");
        }

        if (!health.AtRisk)
        {
            state.RepairStalled = null;
        }
        else if (state.RepairStalled is not { } stalled || health.Progress > stalled.Progress)
        {
            state.RepairStalled = (health.Progress, pass.Now);
        }

        pass.Rebuild(nodes, health.Label, health.Label.Placement);
        return new(
            "Repairing",
            $"Rebuilding from the other copies.{(health.Problem is { } problem ? $" ({problem})" : "")}",
            health.Progress);
    }

    /// <summary>Whether the same chunk seems to be bad in every copy.</summary>
    public static bool IsHopeless(ObjectPass pass) => pass.Now - pass.State.RepairStalled?.Since >= StallTimeout;
}
