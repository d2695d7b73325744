using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;

namespace Rondo.Protocol;

/// <summary>Converts requests for disk time and refusals to and from their wire form.</summary>
internal static class BookingRecords
{
    private const int MaxReads = 4_000_000;
    private const int MaxPeers = 1024;

    private static readonly TimeSpan Furthest = TimeSpan.FromDays(14);

    public static DiskBooking ToRecord(this DiskRequest request) => new()
    {
        Reservation = request.Reservation,
        ScheduleId = request.ScheduleId,
        Replaces = request.Replaces,
        Precedence = (PrecedenceCode)request.Precedence,
        OnTimeFraction = request.Demand.OnTimeFraction,
        Reads = ToPlan(request.Demand.Reads),
        StandIns = { request.Demand.StandIns.ToDictionary(pair => pair.Key, pair => ToPlan(pair.Value)) },
        FailedNodes = { request.FailedNodes },
    };

    /// <summary>What is wrong with a booking that has come off the wire; null when it is sound.</summary>
    public static string? Problem(this DiskBooking booking)
    {
        ReadPlan[] plans = [booking.Reads ?? new(), .. booking.StandIns.Values];
        return booking switch
        {
            { Reservation: 0 } => "A booking needs a reservation other than 0.",
            { OnTimeFraction: not (>= 0 and <= 1) } => "The on-time fraction must be from 0 to 1.",
            _ when !Enum.IsDefined(booking.Precedence) => $"Precedence {booking.Precedence} is unknown.",
            _ when plans.Length > MaxPeers || booking.FailedNodes.Count > MaxPeers
                || plans.Sum(plan => plan.Steps.Count) > MaxReads =>
                $"A booking holds at most {MaxReads} reads and names at most {MaxPeers} nodes.",
            _ when !plans.All(IsSound) =>
                $"Each read needs a step, a size, a playing time and a deadline within {Furthest.Days} days.",
            _ => null,
        };
    }

    public static DiskRequest ToRequest(this DiskBooking booking) =>
        new(booking.Reservation, ToDemand(booking), (Precedence)booking.Precedence)
        {
            ScheduleId = booking.ScheduleId,
            Replaces = booking.Replaces,
            FailedNodes = booking.FailedNodes.ToHashSet(),
        };

    public static Verdict ToVerdict(this Refusal? refusal) => new() { Refusal = refusal?.ToRecord() };

    public static RefusalRecord ToRecord(this Refusal refusal) => new()
    {
        Resource = (RefusalRecord.Types.Resource)refusal.Resource,
        Where = refusal.Where,
        RetryAfterMs = (long)refusal.RetryAfter.TotalMilliseconds,
        FirstReadMs = (long)refusal.FirstRead.TotalMilliseconds,
    };

    public static Refusal ToRefusal(this RefusalRecord record) =>
        new((Resource)record.Resource, record.Where, TimeSpan.FromMilliseconds(record.RetryAfterMs))
        {
            FirstRead = TimeSpan.FromMilliseconds(record.FirstReadMs),
        };

    private static DiskDemand ToDemand(DiskBooking booking) => new(
        ToReads(booking.Reads ?? new()),
        booking.StandIns.ToDictionary(pair => pair.Key, pair => ToReads(pair.Value)),
        booking.OnTimeFraction == 0 ? 1 : booking.OnTimeFraction);

    private static bool IsSound(ReadPlan plan) =>
        plan.DueMs.Count == plan.Steps.Count && plan.Bytes.Count == plan.Steps.Count && plan.PlaysMs.Count == plan.Steps.Count
        && plan.DueMs.All(due => Math.Abs((double)due) <= Furthest.TotalMilliseconds)
        && plan.Bytes.All(bytes => bytes >= 0) && plan.PlaysMs.All(plays => plays >= 0);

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
            new PlannedRead(
                step, TimeSpan.FromMilliseconds(plan.DueMs[i]), plan.Bytes[i], TimeSpan.FromMilliseconds(plan.PlaysMs[i]))),
    ];
}
