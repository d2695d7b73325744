namespace Rondo.Sidecar.Playback;

/// <summary>Time since the process began, which never steps as the wall clock may.</summary>
internal sealed class NodeClock(TimeProvider time)
{
    private readonly long _start = time.GetTimestamp();

    public TimeProvider Provider => time;

    public TimeSpan Now => time.GetElapsedTime(_start);

    /// <summary>A gRPC deadline.</summary>
    public DateTime After(TimeSpan wait) => time.GetUtcNow().UtcDateTime + wait;

    public Task UntilAsync(TimeSpan moment, CancellationToken cancel) =>
        moment - Now is var wait && wait > TimeSpan.Zero ? Task.Delay(wait, time, cancel) : Task.CompletedTask;
}
