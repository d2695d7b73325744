namespace Rondo.Core.Admission.Managing;

/// <summary>The term that an interface node obeys, and how long it has not heard from that term's manager.</summary>
internal readonly record struct KnownLeader(long Term, string Manager, TimeSpan Silence);

/// <summary>Decides when a standby manager becomes the leader. The interface nodes settle ties, by obeying only the latest term.</summary>
internal static class Election
{
    /// <summary>Long enough that a leader whose heartbeat timed out once can send another.</summary>
    private static readonly TimeSpan TakeOverAfter = TimeSpan.FromSeconds(4);

    /// <summary>Each further standby waits this much longer, so that they seldom try at once.</summary>
    private static readonly TimeSpan Stagger = TimeSpan.FromSeconds(1);

    /// <param name="managers">In the order of the map.</param>
    /// <param name="owners">What the interface nodes that answered say.</param>
    /// <returns>The number of the term to begin; null to go on standing by.</returns>
    public static long? NextTerm(string self, IEnumerable<string> managers, IReadOnlyCollection<KnownLeader> owners)
    {
        var rank = managers.ToList().IndexOf(self);
        if (rank < 0 || owners.Count == 0)
        {
            return null;
        }

        var timeout = TakeOverAfter + (rank * Stagger);
        var leaderless = owners.All(owner => owner.Silence > timeout || owner.Manager == self || (owner.Term == 0 && rank == 0));
        return leaderless ? owners.Max(owner => owner.Term) + 1 : null;
    }
}
