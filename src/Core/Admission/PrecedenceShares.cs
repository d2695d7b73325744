namespace Rondo.Core.Admission;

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
