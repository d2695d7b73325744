namespace Rondo.Core.Admission.Managing;

/// <summary>The term that an interface node obeys, and how long it has not heard from that term's manager.</summary>
internal readonly record struct KnownLeader(long Term, string Manager, TimeSpan Silence);

/// <summary>When a manager that stands by takes charge.</summary>
internal static class Election
{
    /// <summary>Longer than a round of reports with one silent node in it.</summary>
    private static readonly TimeSpan TakeOverAfter = TimeSpan.FromSeconds(4);

    /// <param name="managers">In the order of the map, in which standbys wait so that they seldom try at once.</param>
    /// <param name="owners">Those that answered.</param>
    /// <returns>The number of the term to begin; null to go on standing by.</returns>
    public static long? NextTerm(string self, IEnumerable<string> managers, IReadOnlyCollection<KnownLeader> owners)
    {
        var rank = managers.ToList().IndexOf(self);
        var timeout = TakeOverAfter + TimeSpan.FromSeconds(rank);
        var vacant = owners.All(owner => owner.Silence > timeout || owner.Manager == self || (owner.Term == 0 && rank == 0));
        return rank >= 0 && owners.Count > 0 && vacant ? owners.Max(owner => owner.Term) + 1 : null;
    }
}
