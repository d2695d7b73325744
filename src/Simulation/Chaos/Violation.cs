namespace Rondo.Simulation.Chaos;

internal enum Violation
{
    Overbooked,

    Lost,

    /// <summary>Something was still wrong long after the last fault.</summary>
    Unsettled,

    /// <summary>A cluster that had settled refused a viewer, or let one stall.</summary>
    Unplayable,

    /// <summary>The code under test threw.</summary>
    Crashed,
}

/// <summary>Ends a run.</summary>
internal sealed class ViolationException(Violation kind, string message) : Exception(message)
{
    public Violation Kind => kind;
}
