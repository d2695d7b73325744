using System.Collections.Concurrent;

namespace Rondo.Cli.Load;

/// <summary>Counters that a group of players share.</summary>
internal sealed class Tally
{
    private readonly ConcurrentDictionary<(Uri Url, string Rendition, int Position), ulong> _digests = new();
    private long _bytes;
    private long _longestWaitTicks;
    private int _retries;
    private int _timeouts;
    private int _mismatches;
    private int _substitutes;

    public long Bytes => Volatile.Read(ref _bytes);

    public TimeSpan MaxWait => TimeSpan.FromTicks(_longestWaitTicks);

    public int Retries => _retries;

    public int Timeouts => _timeouts;

    /// <summary>Segments whose bytes differed from what an earlier player got for the same one.</summary>
    public int Mismatches => _mismatches;

    /// <summary>Segments that came from a lower rendition than was asked for.</summary>
    public int Substitutes => _substitutes;

    public void CountSubstitute() => Interlocked.Increment(ref _substitutes);

    public void Received(int bytes) => Interlocked.Add(ref _bytes, bytes);

    public void Waited(TimeSpan wait)
    {
        var longest = _longestWaitTicks;
        while (wait.Ticks > longest)
        {
            Interlocked.CompareExchange(ref _longestWaitTicks, wait.Ticks, longest);
            longest = _longestWaitTicks;
        }
    }

    public void Retried(bool timedOut)
    {
        Interlocked.Increment(ref _retries);
        if (timedOut)
        {
            Interlocked.Increment(ref _timeouts);
        }
    }

    public void Compare((Uri Url, string Rendition, int Position) segment, ulong digest)
    {
        var first = _digests.GetOrAdd(segment, digest);
        if (first != digest)
        {
            Interlocked.Increment(ref _mismatches);
        }
    }
}
