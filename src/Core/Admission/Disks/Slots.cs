namespace Rondo.Core.Admission.Disks;

/// <summary>
/// The ledger's grid. A read is booked in the slot that holds its deadline, and must be done when that slot starts.
/// </summary>
internal static class Slots
{
    public const int Microseconds = 500_000;

    private const long Ticks = Microseconds * TimeSpan.TicksPerMicrosecond;

    public static TimeSpan Length => TimeSpan.FromTicks(Ticks);

    public static long Of(TimeSpan time) => time.Ticks / Ticks;

    public static TimeSpan Start(long slot) => TimeSpan.FromTicks(slot * Ticks);
}
