using Rondo.Core.Admission;

namespace Rondo.Protocol;

/// <summary>Converts demands and refusals to and from their wire form.</summary>
internal static class BookingRecords
{
    /// <summary>How long a node keeps a reservation that nobody renews.</summary>
    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(6);

    public static DiskBooking ToBooking(this DiskDemand demand) => new()
    {
        OnTimeFraction = demand.OnTimeFraction,
        Reads = ToPlan(demand.Reads),
        StandIns = { demand.StandIns.ToDictionary(pair => pair.Key, pair => ToPlan(pair.Value)) },
    };

    public static DiskDemand ToDemand(this DiskBooking booking) =>
        new(ToReads(booking.Reads), booking.StandIns.ToDictionary(pair => pair.Key, pair => ToReads(pair.Value)), booking.OnTimeFraction);

    public static Verdict ToVerdict(this Refusal? refusal) => new() { Refusal = refusal?.ToRecord() };

    public static RefusalRecord ToRecord(this Refusal refusal) => new()
    {
        Resource = (RefusalRecord.Types.Resource)refusal.Resource,
        Where = refusal.Where,
        RetryAfterMs = (long)refusal.RetryAfter.TotalMilliseconds,
    };

    public static Refusal ToRefusal(this RefusalRecord record) =>
        new((Resource)record.Resource, record.Where, TimeSpan.FromMilliseconds(record.RetryAfterMs));

    private static ReadPlan ToPlan(IReadOnlyList<PlannedRead> reads) => new()
    {
        Steps = { reads.Select(read => read.Step) },
        DueMs = { reads.Select(read => (long)read.Due.TotalMilliseconds) },
        Bytes = { reads.Select(read => read.Bytes) },
        PlaysMs = { reads.Select(read => (int)read.Plays.TotalMilliseconds) },
    };

    private static IReadOnlyList<PlannedRead> ToReads(ReadPlan plan) =>
    [
        .. plan.Steps.Select((step, i) =>
            new PlannedRead(step, TimeSpan.FromMilliseconds(plan.DueMs[i]), plan.Bytes[i], TimeSpan.FromMilliseconds(plan.PlaysMs[i]))),
    ];
}
