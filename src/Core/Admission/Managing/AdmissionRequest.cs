using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Managing;

/// <summary>Why a viewer asks for a seat.</summary>
internal enum Arrival
{
    New,

    /// <summary>The home has no seat for the chunk asked for: the viewer has paused or jumped.</summary>
    Moved,

    /// <summary>The home does not answer.</summary>
    Stranded,
}

/// <param name="Schedule">The viewer's schedule without any delay.</param>
/// <param name="Entry">The interface node that the viewer is connected to, and so the best home.</param>
/// <param name="Tried">The home that failed a viewer who is not new.</param>
internal sealed record AdmissionRequest(
    Seat Seat, StreamSchedule Schedule, string Entry, Arrival Arrival = Arrival.New, string Tried = "");

/// <summary>Either a refusal, or the viewer's home and how long the first chunk is held back.</summary>
internal sealed record AdmissionResult(
    Refusal? Refusal, string Home = "", TimeSpan Delay = default, Admitted How = Admitted.Reserved);

internal enum Admitted
{
    /// <summary>With a reservation on the storage nodes.</summary>
    Reserved,

    /// <summary>With a reservation on the home's cache.</summary>
    Cached,

    /// <summary>Into another viewer's reservation.</summary>
    Ganged,

    /// <summary>On a new home, keeping its schedule.</summary>
    Adopted,

    /// <summary>The viewer has a seat already, on a home that the asker did not know.</summary>
    Located,
}

/// <param name="LongestDelay">How long a viewer may be held so that the stream fits a later window.</param>
/// <param name="StreamsPerClient">0 for no limit. Clients without a name have none.</param>
internal sealed record AdmissionRules(
    TimeSpan LongestDelay, TimeSpan GangWindow, double Headroom, int FailuresToTolerate, int StreamsPerClient)
{
    /// <summary>With the opening, this stays within the 5 s in which a request must be answered.</summary>
    public static readonly TimeSpan LongestDelayOfAll = TimeSpan.FromSeconds(3.5);

    /// <summary>
    /// A chunk that is large for its disk would otherwise be refused even when the disk is idle, and a viewer who was
    /// let in is better off late with a reservation than early without one.
    /// </summary>
    public TimeSpan LongestDelayAfter(Refusal refusal, Arrival arrival) => TimeSpan.Max(
        LongestDelay, arrival == Arrival.New ? TimeSpan.Min(LongestDelayOfAll, 8 * refusal.FirstRead) : LongestDelayOfAll);
}
