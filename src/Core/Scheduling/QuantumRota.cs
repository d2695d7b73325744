using Rondo.Core.Admission.Disks;

namespace Rondo.Core.Scheduling;

/// <summary>
/// The service rounds of round robin and QPMS: one turn for each waiting stream. A service round may span several disk rounds.
/// </summary>
internal sealed class QuantumRota(ReadQueue queue, DiskLedger ledger)
{
    private const double RoundingError = 1e-9;

    /// <summary>Quanta are rounded to hundredths of a read, and are never zero.</summary>
    private const int QuantumDigits = 2;
    private const double MinQuantum = 0.01;

    private readonly List<DiskRead> _turns = [];

    /// <summary>Fractions of quanta that add up to less than one more read so far.</summary>
    private double _slack;

    /// <summary>What is left of the current service round, or a new one.</summary>
    public IReadOnlyList<DiskRead> Remaining()
    {
        _turns.RemoveAll(read => read.Place is null);
        if (_turns.Count == 0 && queue[ReadPurpose.Stream].Count > 0)
        {
            Begin();
        }

        return _turns;
    }

    private void Begin()
    {
        Turn[] turns =
        [
            .. queue[ReadPurpose.Stream]
                .GroupBy(read => read.Reservation)
                .Select(stream => new Turn([.. stream.OrderBy(read => read.Deadline ?? TimeSpan.MaxValue)], ledger))
                .OrderBy(turn => turn.Reads[0].Deadline ?? TimeSpan.MaxValue),
        ];

        // Staggered toggling: every quantum is rounded down, and the fractions together pay for rounding a few up. Those go to
        // the streams that would run short first.
        var toggling = turns.Where(turn => turn.Fraction > 0 && turn.Reads.Length > turn.Count).ToList();
        foreach (var turn in toggling)
        {
            turn.Booking!.Owed += turn.Fraction;
            _slack += turn.Fraction;
        }

        foreach (var turn in toggling.OrderBy(turn => (1 - turn.Booking!.Owed) / turn.Fraction))
        {
            // A round in which every quantum was rounded down to zero must still read something.
            if (_slack < 1 - RoundingError && turns.Any(other => other.Count > 0))
            {
                break;
            }

            turn.Count++;
            turn.Booking!.Owed = Math.Max(-1, turn.Booking.Owed - 1);
            _slack = Math.Max(0, _slack - 1);
        }

        _turns.AddRange(turns.SelectMany(turn => turn.Reads.Take(turn.Count)));
    }

    private sealed class Turn
    {
        public Turn(DiskRead[] reads, DiskLedger ledger)
        {
            Reads = reads;
            Booking = reads[0].Booked?.Booking;
            var quantum = Booking is null ? 1 : Math.Max(MinQuantum, Math.Round(ledger.Quantum(Booking), QuantumDigits));
            Count = (int)quantum;
            Fraction = quantum % 1;
        }

        public DiskRead[] Reads { get; }

        public Booking? Booking { get; }

        public double Fraction { get; }

        public int Count { get; set; }
    }
}
