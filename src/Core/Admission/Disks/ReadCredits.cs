namespace Rondo.Core.Admission.Disks;

/// <summary>
/// Gives a disk back the booked time of reads that are done. A player that is far ahead goes on asking at its usual rate, so a read
/// keeps its time until its deadline is near.
/// </summary>
internal sealed class ReadCredits
{
    /// <summary>The queue of reads done early is not searched for released bookings until it is this long.</summary>
    private const int SmallestPurge = 1024;

    /// <summary>How far inside the read-ahead a deadline must be before a read that is done gives its time back.</summary>
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(1);

    private PriorityQueue<BookedStep, long> _doneEarly = new();
    private int _purgeAt = SmallestPurge;

    public void Add(BookedStep done, DiskAccounts accounts, TimeSpan now)
    {
        if (done.Slot <= LastCreditedSlot(accounts, now))
        {
            Credit(done, accounts);
        }
        else
        {
            _doneEarly.Enqueue(done, done.Slot);
        }

        // A downloader reads hours ahead and leaves, and its steps would keep its booking in memory for all those hours.
        if (_doneEarly.Count > _purgeAt)
        {
            _doneEarly = new(_doneEarly.UnorderedItems.Where(item => item.Element.Booking.IsHeld));
            _purgeAt = (2 * _doneEarly.Count) + SmallestPurge;
        }
    }

    public void Advance(DiskAccounts accounts, TimeSpan now)
    {
        while (_doneEarly.TryPeek(out var step, out var slot) && slot <= LastCreditedSlot(accounts, now))
        {
            _doneEarly.Dequeue();
            Credit(step, accounts);
        }
    }

    private static long LastCreditedSlot(DiskAccounts accounts, TimeSpan now) => Slots.Of(now + accounts.Settings.ReadAhead - Delay);

    /// <summary>A released booking has already given back all of its time.</summary>
    private static void Credit(BookedStep step, DiskAccounts accounts)
    {
        if (step.Booking.IsHeld && step.Read.State == ReadState.Done)
        {
            accounts.Post(step, -1);
            step.Read.State = ReadState.Credited;
        }
    }
}
