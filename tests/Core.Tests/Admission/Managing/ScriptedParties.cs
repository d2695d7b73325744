using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Core.Tests.Admission.Managing;

/// <summary>Disks and owners that keep what they accept, and refuse what a test tells them to.</summary>
internal sealed class ScriptedParties : IAdmissionParties
{
    private readonly Dictionary<TimelineKey, PlacedTimeline> _timelines = [];
    private ulong _reservations;

    public int SchedulesLoaded { get; private set; }

    public TimeSpan Now { get; set; } = TimeSpan.FromSeconds(100);

    public HashSet<string> Failed { get; set; } = [];

    public IReadOnlySet<string> FailedStorage => Failed;

    public Func<string, DiskRequest, Refusal?> Disks { get; set; } = (_, _) => null;

    public Func<string, Refusal?> Owners { get; set; } = _ => null;

    public Dictionary<(string Node, ulong Reservation), DiskRequest> Booked { get; } = [];

    public Dictionary<(string Owner, ulong Viewer), (FeedOutline Feed, ViewerSession Session)> Sessions { get; } = [];

    public ulong NewReservation() => ++_reservations;

    /// <summary>Does what an interface node does before it asks for admission.</summary>
    public StreamOutline OutlineOf(StreamSchedule schedule)
    {
        _timelines[schedule.Placed.Key] = schedule.Placed;
        return StreamOutline.Of(schedule);
    }

    public Task<StreamSchedule?> LoadScheduleAsync(StreamOutline stream)
    {
        SchedulesLoaded++;
        return Task.FromResult<StreamSchedule?>(stream.ToSchedule(_timelines[stream.Timeline.Key]));
    }

    public Task<Refusal?> ReserveAsync(string storage, FeedBooking booking)
    {
        var request = booking.ToDiskRequest(storage, _timelines[booking.Feed.Timeline.Key], Now, failuresToTolerate: 0);
        var refusal = Disks(storage, request);
        if (refusal is null)
        {
            Booked.Remove((storage, request.Replaces));
            Booked[(storage, request.Reservation)] = request;
        }

        return Task.FromResult(refusal);
    }

    public void Release(string storage, ulong reservation) => Booked.Remove((storage, reservation));

    public Task<Refusal?> AddSessionAsync(string owner, FeedOutline feed, bool opens, ViewerSession session, Precedence precedence)
    {
        var refusal = Owners(owner);
        if (refusal is null)
        {
            Sessions[(owner, session.Viewer)] = (feed, session);
        }

        return Task.FromResult(refusal);
    }

    public Task<bool> TryEndSessionAsync(string owner, ulong viewer) => Task.FromResult(Sessions.Remove((owner, viewer)));

    public void EndSession(string owner, ulong viewer, bool ifSilent = false) => Sessions.Remove((owner, viewer));
}
