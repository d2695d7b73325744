namespace Rondo.Simulation.Chaos;

internal enum Violation
{
    Overbooked,
    Lost,

    /// <summary>A viewer stalled, or gave up, at a time when the guarantee held.</summary>
    Stalled,

    /// <summary>A viewer was refused while there was plenty of room.</summary>
    Refused,

    /// <summary>Something was still wrong long after the last fault.</summary>
    Unsettled,

    /// <summary>A cluster that had settled refused a viewer, or let one stall.</summary>
    Unplayable,

    /// <summary>A node built or booked something again for viewers who were only playing on.</summary>
    Churning,

    /// <summary>The code under test threw, or broke an invariant.</summary>
    Crashed,
}

/// <summary>Ends a run.</summary>
internal sealed class ViolationException(Violation kind, string message) : Exception(message)
{
    public Violation Kind => kind;
}
