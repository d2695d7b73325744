namespace Rondo.Core.Admission.Disks;

/// <summary>A stream's request for disk time. One that repeats a reservation's id takes its place.</summary>
internal sealed record DiskRequest(ulong Reservation, DiskDemand Demand, Precedence Precedence = Precedence.Newcomer)
{
    /// <summary>A reservation that is left out of the test, and is released if this one is admitted; 0 for none.</summary>
    public ulong Replaces { get; init; }

    /// <summary>Storage nodes that are down now, whose stand-in reads are therefore real.</summary>
    public IReadOnlyCollection<string> FailedNodes { get; init; } = [];

    /// <summary>Tells one schedule of the reservation from another.</summary>
    public ulong ScheduleId { get; init; }
}

/// <summary>How the disk is doing at the moment of a decision.</summary>
/// <param name="Slowdown">How long the node needs for reads rated at one second, on a slow disk or with a part of a device.</param>
/// <param name="Backlog">Seconds of work that is under way or overdue, and so no longer in any slot.</param>
/// <param name="Observed">How long reads rated at one second have lately taken, erring on the slow side.</param>
internal readonly record struct DiskState(double Slowdown, double Backlog, double Observed);
