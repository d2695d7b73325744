using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Core.Admission.Managing;

/// <summary>Why a viewer asks for a session.</summary>
internal enum Arrival
{
    New,

    /// <summary>The owner has no session for the chunk asked for: the viewer has paused or jumped.</summary>
    Moved,

    /// <summary>The owner does not answer.</summary>
    Stranded,

    /// <summary>The viewer plays on, and its owner asks for another rate or has found it ahead of its schedule.</summary>
    Retimed,

    /// <summary>The viewer plays on, and its requests keep arriving at a node that is not its owner.</summary>
    Rerouted,
}

/// <param name="Stream">The viewer's schedule without any delay.</param>
/// <param name="Entry">The interface node that the viewer is connected to, and so the best owner.</param>
/// <param name="Tried">The owner that failed a viewer who is not new.</param>
internal sealed record AdmissionRequest(
    ViewerSession Session, StreamOutline Stream, string Entry, Arrival Arrival = Arrival.New, string Tried = "")
{
    /// <summary>Set when the viewer has not said how fast it plays.</summary>
    public bool SpeedIsUnknown { get; init; }

    /// <summary>For <see cref="Arrival.Retimed"/>: the schedule that it has, and how long ago the new one would have begun.</summary>
    public (ulong ScheduleId, TimeSpan Age) Retimes { get; init; }

    /// <summary>When its ticket was first issued, in Unix milliseconds; null without one.</summary>
    public long? InLineSince { get; init; }

    /// <summary>The trace that the decision belongs to, as a W3C traceparent, or empty.</summary>
    public string Trace { get; init; } = "";

    /// <summary>What those ahead of it in the line are waiting for. It may take none of that.</summary>
    public IReadOnlyList<Refusal> Awaited { get; init; } = [];

    /// <summary>Whether another client waits in the line, so that this one is held to its limit.</summary>
    public bool OthersWait { get; init; }
}

/// <summary>Either a refusal, or the viewer's owner and how long the first chunk is held back.</summary>
internal sealed record AdmissionResult(
    Refusal? Refusal, string Owner = "", TimeSpan Delay = default, Admitted How = Admitted.Reserved)
{
    /// <summary>For a newcomer who is refused for want of room.</summary>
    public PlaceInLine? Place { get; init; }
}

internal enum Admitted
{
    /// <summary>With a reservation on the storage nodes.</summary>
    Reserved,

    /// <summary>With a reservation on the owner's cache.</summary>
    Cached,

    /// <summary>Into another viewer's reservation.</summary>
    Ganged,

    /// <summary>On a new owner, keeping its schedule.</summary>
    Adopted,

    /// <summary>The viewer has a session already, on an owner that the asker did not know.</summary>
    Located,

    /// <summary>Not at all, since the viewer has closed its stream.</summary>
    Closed,
}

/// <param name="MaxDelay">How long a viewer may be held so that the stream fits a later window.</param>
/// <param name="StreamsPerClient">0 for no limit. Clients without a name have none.</param>
internal sealed record AdmissionRules(
    TimeSpan MaxDelay, TimeSpan GangWindow, double Headroom, int FailuresToTolerate, int StreamsPerClient)
{
    /// <summary>A newcomer may be held for this many times as long as its first chunk keeps a disk busy.</summary>
    private const int FirstReadsOfDelay = 8;

    /// <summary>With the opening, this stays within the 5 s in which a request must be answered.</summary>
    public static readonly TimeSpan AbsoluteMaxDelay = TimeSpan.FromSeconds(3.5);

    /// <summary>False when every silent viewer holds its place outright.</summary>
    public bool SharesSilentPlaces { get; init; }

    /// <summary>
    /// A chunk that is large for its disk would otherwise be refused even when the disk is idle, and a viewer who was
    /// let in is better off late with a reservation than early without one.
    /// </summary>
    public TimeSpan MaxDelayAfter(Refusal refusal, Arrival arrival)
    {
        var extended = arrival == Arrival.New ? TimeSpan.Min(AbsoluteMaxDelay, FirstReadsOfDelay * refusal.FirstRead) : AbsoluteMaxDelay;
        return TimeSpan.Max(MaxDelay, extended);
    }
}
