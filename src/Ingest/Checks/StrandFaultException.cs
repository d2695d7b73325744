using Rondo.Ingest.Planning;

namespace Rondo.Ingest.Checks;

internal enum FaultKind
{
    /// <summary>Encoding it again mends it.</summary>
    Content,

    /// <summary>Likewise, but a part of it is lost, which people should be told.</summary>
    Damage,

    /// <summary>Encoding mends it only if the frames get new times.</summary>
    Timing,

    /// <summary>No frames came of it.</summary>
    Empty,
}

/// <summary>What was made of a track would not play right, so the plan must change.</summary>
/// <param name="reason">A clause for status, such as "it has a hole at 0:03".</param>
internal sealed class StrandFaultException(PlannedStrand strand, string reason, FaultKind kind = FaultKind.Content) : Exception(reason)
{
    public PlannedStrand Strand { get; } = strand;

    public FaultKind Kind { get; } = kind;
}
