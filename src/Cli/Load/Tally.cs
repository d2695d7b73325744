using System.Collections.Concurrent;

namespace Rondo.Cli.Load;

/// <summary>Counters that a group of players share.</summary>
internal sealed class Tally
{
    private readonly ConcurrentDictionary<(Uri Url, int Track, int Piece), ulong> _digests = new();
    private long _bytes;
    private long _longestWaitTicks;
    private int _retries;
    private int _timeouts;
    private int _mismatches;

    public long Bytes => Volatile.Read(ref _bytes);

    public TimeSpan MaxWait => TimeSpan.FromTicks(_longestWaitTicks);

    public int Retries => _retries;

    public int Timeouts => _timeouts;

    /// <summary>Segments whose bytes differed from what an earlier player got for the same one.</summary>
    public int Mismatches => _mismatches;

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

    public void Compare((Uri Url, int Track, int Piece) segment, ulong digest)
    {
        var first = _digests.GetOrAdd(segment, digest);
        if (first != digest)
        {
            Interlocked.Increment(ref _mismatches);
        }
    }
}
