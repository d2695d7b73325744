namespace Rondo.Core.Admission;

/// <summary>How much of a resource a request may take.</summary>
internal enum Precedence
{
    /// <summary>Must leave the headroom free.</summary>
    Newcomer,

    /// <summary>An admitted viewer who seeks or resumes; may use the headroom.</summary>
    Returning,

    /// <summary>Already playing, but forgotten by a node that restarted; booked without a test.</summary>
    Restored,
}

internal static class PrecedenceShares
{
    /// <summary>How much of a resource may be reserved once a request of this precedence is in.</summary>
    public static double UsableShare(this Precedence precedence, double headroom) => precedence switch
    {
        Precedence.Newcomer => 1 - headroom,
        Precedence.Returning => 1,
        _ => double.PositiveInfinity,
    };
}
