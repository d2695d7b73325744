namespace Rondo.Core.Admission;

/// <summary>Processor time that a node draws on with other programs: its host's, or its control group's quota.</summary>
/// <param name="UsedSeconds">By all of them, counted from any fixed moment; null when the system does not say.</param>
/// <param name="ThrottledPeriods">How many of its <paramref name="Periods"/> a control group has run out of quota in.</param>
internal readonly record struct ProcessorPool(double Cores, double? UsedSeconds, long Periods = 0, long ThrottledPeriods = 0);

/// <param name="OwnSeconds">What the node's process has used since it started.</param>
/// <param name="Quota">Null when no control group limits it.</param>
internal readonly record struct ProcessorReading(double OwnSeconds, ProcessorPool Host, ProcessorPool? Quota = null)
{
    /// <summary>How long the process has spent compiling its code, by the clock, and so with any waits for a processor.</summary>
    public double CompilingSeconds { get; init; }
}
