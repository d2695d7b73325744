using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling;

namespace Rondo.Core.Tests.Scheduling;

/// <summary>A controller on virtual time, with viewers who ask for each read one read-ahead before its deadline.</summary>
internal sealed class DrivenDisk(DiskSettings settings, int seed = 1)
{
    private readonly PriorityQueue<Action, (TimeSpan, long)> _events = new();
    private readonly Dictionary<DiskRead, Action> _continuations = [];
    private readonly Random _random = new(seed);
    private long _sequence;
    private ulong _lastId;
    private bool _reading;
    private TimeSpan? _wake;

    public DiskController Controller { get; } = new(settings);

    public TimeSpan Now { get; private set; }

    /// <summary>How many times slower than its model the disk really is.</summary>
    public double Slowness { get; set; } = 1;

    public List<(DiskRead Read, TimeSpan At)> Done { get; } = [];

    public IEnumerable<(DiskRead Read, TimeSpan At)> Late => Done.Where(done => done.At > done.Read.Deadline);

    public static PlannedRead[] Reads(int count, double every, Func<int, int> bytes, double first = 1) =>
    [
        .. Enumerable.Range(0, count)
            .Select(step => new PlannedRead(step, Seconds(first + (step * every)), bytes(step), Seconds(every))),
    ];

    public static TimeSpan Seconds(double seconds) => TimeSpan.FromMilliseconds(Math.Round(seconds * 1000));

    /// <param name="ahead">For a greedy player, how far ahead it fetches, one read at a time.</param>
    /// <returns>The reservation, or null when refused.</returns>
    public ulong? Play(
        PlannedRead[] reads, double onTime = 1, double ahead = 0, long[]? addresses = null, Precedence precedence = default)
    {
        _lastId++;
        var id = _lastId;
        var start = Now;
        if (Controller.Reserve(new DiskRequest(id, DiskDemand.Of(reads, onTime), precedence), Now) is not null)
        {
            return null;
        }

        var asked = new bool[reads.Length];
        void Ask(int i)
        {
            if (i < reads.Length && !asked[i])
            {
                asked[i] = true;
                var address = addresses?[i] ?? Anywhere();
                var read = new DiskRead(ReadPurpose.Stream, address, reads[i].Bytes) { Reservation = id, Step = reads[i].Step };
                void AskNext() => At(start + reads[i + 1].Due - Seconds(ahead), () => Ask(i + 1));
                Enqueue(read, ahead > 0 && i + 1 < reads.Length ? AskNext : null);
            }
        }

        for (var i = 0; i < reads.Length; i++)
        {
            var step = i;
            At(start + reads[i].Due - settings.ReadAhead, () => Ask(step));
        }

        void Renew() => At(Now + Seconds(1), () =>
        {
            if (Now < start + reads[^1].Due && Controller.Renew(id, Now))
            {
                Renew();
            }
        });

        Renew();
        return id;
    }

    /// <summary>Keeps some unreserved reads waiting for ever.</summary>
    public void Flood(ReadPurpose purpose, int bytes, int depth = 8)
    {
        void Ask() => Enqueue(new(purpose, Anywhere(), bytes), Ask);
        for (var i = 0; i < depth; i++)
        {
            Ask();
        }
    }

    public void Enqueue(DiskRead read, Action? then = null)
    {
        Assert.True(Controller.Enqueue(read, Now));
        _continuations[read] = then ?? (() => { });
    }

    public void Run(double seconds)
    {
        var end = Now + Seconds(seconds);
        while (true)
        {
            if (!(_events.TryPeek(out _, out var next) && next.Item1 <= Now))
            {
                Serve();
            }

            if (!_events.TryPeek(out var action, out next) || next.Item1 > end)
            {
                Now = end;
                return;
            }

            _events.Dequeue();
            Now = next.Item1;
            action();
        }
    }

    private long Anywhere() => _random.NextInt64(1L << 30) * 4096;

    private void At(TimeSpan time, Action action)
    {
        _sequence++;
        _events.Enqueue(action, (time > Now ? time : Now, _sequence));
    }

    private void Serve()
    {
        if (!_reading && Controller.Next(Now) is { } read)
        {
            _reading = true;
            At(Now + (read.Expected * Slowness), () =>
            {
                _reading = false;
                Controller.Complete(read, read.Expected * Slowness, Now);
                Done.Add((read, Now));
                _continuations.Remove(read, out var then);
                then!();
            });
        }
        else if (!_reading && Controller.WakeAt is { } wake && !(_wake > Now))
        {
            _wake = wake;
            At(wake, () => { });
        }
    }
}
