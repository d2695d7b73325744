using System.Diagnostics;
using Rondo.Core.Admission;

namespace Rondo.Nodes.Runtime;

/// <summary>
/// Starts OpenTelemetry spans; each is null while tracing is off. A loop runs many requests by turns, so a span's parent is always
/// named, by the W3C traceparent that the messages carry.
/// </summary>
internal sealed class Tracer(ActivitySource? source, NodeClock clock)
{
    public const string SourceName = "Rondo";

    public bool IsOn => source is not null;

    /// <param name="since">By the node's clock, for something that began earlier.</param>
    public Activity? Begin(string name, TimeSpan? since = null) => Start(name, parent: null, since);

    /// <summary>Null, too, when the caller is not tracing.</summary>
    public Activity? Continue(string name, string parent, TimeSpan? since = null) => parent.Length > 0 ? Start(name, parent, since) : null;

    public DateTimeOffset ToWallTime(TimeSpan moment) => clock.UtcNow - (clock.Now - moment);

    private Activity? Start(string name, string? parent, TimeSpan? since)
    {
        if (source is null)
        {
            return null;
        }

        Activity.Current = null;
        var span = source.StartActivity(name, ActivityKind.Server, parent, startTime: ToWallTime(since ?? clock.Now));
        Activity.Current = null;
        return span;
    }
}

internal static class Spans
{
    /// <summary>Puts a refusal in the span, and passes it on.</summary>
    public static Refusal? Noting(this Activity? span, Refusal? refusal)
    {
        span?.SetTag("rondo.short_of", refusal?.Resource.ToString()).SetTag("rondo.where", refusal?.Where);
        return refusal;
    }
}
