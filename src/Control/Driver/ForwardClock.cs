namespace Rondo.Control.Driver;

/// <summary>
/// The wall clock, except that it runs on when that is set back. The driver times its polls, retries and grace periods by it,
/// and would otherwise do nothing until the wall clock had caught up.
/// </summary>
internal sealed class ForwardClock(TimeProvider time)
{
    private readonly long _started = time.GetTimestamp();
    private DateTimeOffset _startedAt = time.GetUtcNow();

    public DateTimeOffset Now()
    {
        var wall = time.GetUtcNow();
        var elapsed = time.GetElapsedTime(_started);
        if (wall - elapsed > _startedAt)
        {
            _startedAt = wall - elapsed;
        }

        return _startedAt + elapsed;
    }
}
