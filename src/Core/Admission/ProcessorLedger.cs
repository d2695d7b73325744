namespace Rondo.Core.Admission;

/// <summary>Learns what a node's <see cref="Work"/> costs in processor time, and how much of that time the node can get.</summary>
internal sealed class ProcessorLedger
{
    /// <summary>Newcomers leave the rest for starts, seeks, filling buffers and the error of the estimate.</summary>
    private const double ForNewcomers = 0.8;

    /// <summary>Reads that are not due get this much of what the reservations leave, so that due ones find the processor free.</summary>
    private const double ForEarlyReads = 0.5;

    /// <summary>While the quota runs out in every period, each call waits for the next. Newcomers then get this much less.</summary>
    private const double CutWhenThrottled = 0.85;

    /// <summary>A node that uses less of a quota than this is only partly why it runs out, and is cut that much less.</summary>
    private const double ShareToBlame = 0.25;

    /// <summary>When the quota runs out in this share of the periods, calls wait long enough to time out.</summary>
    private const double Starving = 0.5;

    /// <summary>Until its own work says otherwise, a node is taken to need this many seconds for each unit.</summary>
    private const double AssumedCost = 1.5e-9;

    /// <summary>The assumption weighs as much as this many seconds of the whole pool, so that a cold start misleads little.</summary>
    private const double AssumedSeconds = 0.6;

    /// <summary>However busy other programs keep a pool, the system gives a node about this share of it.</summary>
    private const double LeastShare = 0.15;

    /// <summary>As a node's load grows, so does that of the nodes beside it. So it counts on this much of what is idle, at least.</summary>
    private const double ShareOfIdle = 0.5;

    /// <summary>No more than this share of a second's use is put down to compiling, whose figure is too high when throttled.</summary>
    private const double MostCompiling = 0.5;

    private static readonly TimeSpan CostMemory = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan SupplyMemory = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan StarvedFor = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(10);

    private readonly DecayingSum _seconds = new(CostMemory);
    private readonly DecayingSum _work = new(CostMemory);
    private (ProcessorReading Reading, TimeSpan At)? _last;
    private double _workSinceReading;
    private TimeSpan? _starvedAt;

    /// <summary>The share of the last periods in which the quota ran out through this node.</summary>
    private double _throttled;

    /// <summary>The cores that the node can count on; null before it has been measured.</summary>
    public double? Cores { get; private set; }

    /// <summary>The <see cref="Work"/> a second that those are enough for.</summary>
    public double Capacity { get; private set; } = double.PositiveInfinity;

    /// <summary>The <see cref="Work"/> a second that is left for early reads and for quality.</summary>
    public double SpareWith(double reservedWork) =>
        ForEarlyReads * Math.Max(0, Capacity - reservedWork) * (1 - (CutWhenThrottled * _throttled));

    /// <summary>The <see cref="Work"/> a second that all reads together are kept to.</summary>
    public double PaceWith(double reservedWork) => reservedWork + SpareWith(reservedWork);

    public void Count(double work) => _workSinceReading += work;

    /// <summary>Call this about once a second.</summary>
    public void Record(ProcessorReading reading, TimeSpan now)
    {
        if (_last is var (before, at) && now > at)
        {
            var seconds = (now - at).TotalSeconds;
            var own = Math.Max(0, reading.OwnSeconds - before.OwnSeconds) / seconds;
            var cores = Obtainable(own, before.Host, reading.Host, seconds);
            _throttled = 0;
            if (reading.Quota is { } quota)
            {
                var throttled = ThrottledShare(before.Quota ?? quota, quota);
                _starvedAt = throttled >= Starving ? now : _starvedAt;
                _throttled = throttled * Math.Min(1, own / quota.Cores / ShareToBlame);
                cores = Math.Min(cores, Obtainable(own, before.Quota ?? quota, quota, seconds));
            }

            var kept = Math.Exp(-((now - at) / SupplyMemory));
            Cores = Math.Min((kept * (Cores ?? cores)) + ((1 - kept) * cores), reading.Quota?.Cores ?? double.PositiveInfinity);

            // Compiling ends within minutes, so it is no cost of the work.
            var compiling = Math.Min(reading.CompilingSeconds - before.CompilingSeconds, MostCompiling * own * seconds);
            Capacity = Cores.Value / CostOfWork((own * seconds) - compiling, reading.Quota?.Cores ?? reading.Host.Cores, now);
        }

        _last = (reading, now);
    }

    /// <summary>How near to refusing newcomers the node is, from 0 to 1 and beyond.</summary>
    public double ShareOf(double reservedWork) => reservedWork / (ForNewcomers * Capacity);

    /// <param name="reservedWork">With the stream that is asking.</param>
    public Refusal? Test(string node, double reservedWork, Precedence precedence)
    {
        var fits = precedence switch
        {
            Precedence.Newcomer => ShareOf(reservedWork) <= 1 - (CutWhenThrottled * _throttled),
            Precedence.Returning => reservedWork <= Capacity,
            _ => true,
        };
        return fits ? null : new(Resource.Processor, node, RetryAfter);
    }

    /// <summary>To a node that is starved of processor time the others seem not to answer. This names the real cause.</summary>
    public Refusal Explain(string node, Refusal refusal, TimeSpan now) =>
        refusal.Resource == Resource.Node && now - _starvedAt < StarvedFor ? new(Resource.Processor, node, RetryAfter) : refusal;

    private static double ThrottledShare(ProcessorPool before, ProcessorPool after)
    {
        var periods = after.Periods - before.Periods;
        return periods > 0 ? Math.Clamp((double)(after.ThrottledPeriods - before.ThrottledPeriods) / periods, 0, 1) : 0;
    }

    /// <summary>The cores that the node could have had of one pool between two readings.</summary>
    private static double Obtainable(double own, ProcessorPool before, ProcessorPool after, double seconds)
    {
        var used = Math.Max(own, (after.UsedSeconds - before.UsedSeconds) / seconds ?? own / ShareOfIdle);
        var idle = Math.Clamp(after.Cores - used, 0, after.Cores * (1 - ThrottledShare(before, after)));
        var shareOfIdle = used > 0 ? Math.Max(ShareOfIdle, own / used) : ShareOfIdle;
        return Math.Max(own + (idle * shareOfIdle), LeastShare * after.Cores);
    }

    /// <summary>All that the node does while it serves is charged to its work. That is exact when it matters, at full load.</summary>
    private double CostOfWork(double ownSeconds, double poolCores, TimeSpan now)
    {
        if (_workSinceReading > 0)
        {
            _seconds.Add(ownSeconds, now);
            _work.Add(_workSinceReading, now);
            _workSinceReading = 0;
        }

        var assumed = AssumedSeconds * poolCores;
        return (_seconds.At(now) + assumed) / (_work.At(now) + (assumed / AssumedCost));
    }
}
