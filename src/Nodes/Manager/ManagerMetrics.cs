using Prometheus;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Network;
using Rondo.Core.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Manager;

/// <summary>What the manager shows of its work, to Prometheus and in the node's report.</summary>
internal sealed class ManagerMetrics
{
    public static readonly TimeSpan PublishPeriod = TimeSpan.FromSeconds(1);

    private const int MaxFeedsListed = 100;
    private const int MaxRefusalsListed = 20;
    private static readonly TimeSpan RefusalsListedFor = TimeSpan.FromMinutes(10);

    private readonly NodeClock _clock;
    private readonly Counter _admissions;
    private readonly Counter _refusals;
    private readonly Counter _scheduleChanges;
    private readonly Gauge _waiting;
    private readonly Gauge _silent;
    private readonly Gauge _returning;
    private readonly Gauge _speed;
    private readonly Histogram _seconds;
    private readonly Gauge _active;
    private readonly Gauge _links;
    private readonly Gauge _viewerLinkRates;
    private readonly Gauge _viewerLinkBookings;
    private readonly Gauge _viewerLinkUses;
    private readonly RecentEvents<(string Name, Refusal Refusal)> _recent;
    private Dictionary<Link, Gauge.Child> _linkGauges = [];

    public ManagerMetrics(NodeContext node)
    {
        var factory = node.Metrics;
        _clock = node.Clock;
        _admissions = factory.CreateCounter("rondo_admissions_total", "Viewers given a session, by how it is served.", ["how"]);
        _refusals = factory.CreateCounter("rondo_refusals_total", "Viewers refused, by the resource that was short.", ["resource"]);
        _scheduleChanges = factory.CreateCounter(
            "rondo_schedule_changes_total", "Requests to follow a playing viewer's speed, by their result.", ["result"]);
        _waiting = factory.CreateGauge("rondo_waiting_viewers", "Viewers who hold a place in the line.");
        _silent = factory.CreateGauge(
            "rondo_silent_viewers", "Viewers who have asked for nothing lately, by what can be seen of them.", ["presence"]);
        _returning = factory.CreateGauge(
            "rondo_silent_return_ratio", "The share of silent viewers that comes back, and so is booked.", ["presence"]);
        _speed = factory.CreateGauge("rondo_undeclared_speed_ratio", "The speed at which a viewer who declares none is booked at first.");
        _seconds = factory.CreateHistogram(
            "rondo_admission_seconds",
            "Time to admit or refuse one viewer.",
            new() { Buckets = Histogram.ExponentialBuckets(start: 0.0005, factor: 2, count: 14) });
        _active = factory.CreateGauge("rondo_manager_active", "1 on the manager that is in charge.");
        _links = factory.CreateGauge("rondo_link_reserved_ratio", "The reserved share of each link over the next ten seconds.", ["link"]);
        _viewerLinkRates = factory.CreateGauge(
            "rondo_viewer_link_bytes_per_second", "What a link toward viewers carries, where that is known.", ["link", "source"]);
        _viewerLinkBookings = factory.CreateGauge("rondo_viewer_link_booked_bytes_per_second", "What floors hold of it.", ["link"]);
        _viewerLinkUses = factory.CreateGauge("rondo_viewer_link_used_bytes_per_second", "What is being sent on it.", ["link"]);
        _recent = new(node.Clock, MaxRefusalsListed);

        // A series that starts at its first event hides that event from rate().
        foreach (var resource in Enum.GetNames<Resource>())
        {
            _refusals.WithLabels(resource).Publish();
        }
    }

    public void Count(AdmissionRequest request, AdmissionResult result, TimeSpan took)
    {
        _seconds.Observe(took.TotalSeconds);
        if (request.Arrival == Arrival.Retimed)
        {
            _scheduleChanges.WithLabels(result.Refusal is null ? "Granted" : "Refused").Inc();
        }
        else if (result.Refusal is null)
        {
            CountAdmission(result);
        }
        else if (request.InLineSince is null)
        {
            // A viewer who waits in the line was counted when it got its ticket.
            _refusals.WithLabels(result.Refusal.Resource.ToString()).Inc();
            _recent.Add((request.Stream.Timeline.Key.Name, result.Refusal));
        }
    }

    public void CountAdmission(AdmissionResult result)
    {
        if (result is { Refusal: null, How: not Admitted.Located })
        {
            _admissions.WithLabels(result.How.ToString()).Inc();
        }
    }

    public void Publish(LeaderState? leader)
    {
        _active.Set(leader is { Informed: true } ? 1 : 0);
        _waiting.Set(leader?.Line.Count ?? 0);
        _speed.Set(leader?.Directory.Speeds.RateAt(_clock.Now) ?? 0);
        foreach (var presence in Enum.GetValues<Presence>())
        {
            _silent.WithLabels($"{presence}").Set(leader?.Directory.Silent.CountOf(presence) ?? 0);
            _returning.WithLabels($"{presence}").Set(leader?.Directory.Silent.ShareThatReturns(presence, _clock.Now) ?? 0);
        }

        PublishViewerLinks(leader is { Informed: true } ? ViewerLinksOf(leader) : []);
        var stale = _linkGauges;
        _linkGauges = [];
        foreach (var (link, share) in leader is { Informed: true } ? leader.Directory.Links.Loads(_clock.Now) : [])
        {
            stale.Remove(link, out var gauge);
            gauge ??= _links.WithLabels(link.ToString());
            gauge.Set(share);
            _linkGauges.Add(link, gauge);
        }

        foreach (var gauge in stale.Values)
        {
            gauge.Remove();
        }
    }

    public ManagerReport Describe(LeaderState? leader)
    {
        var report = new ManagerReport
        {
            Admitted = (long)_admissions.GetAllLabelValues().Sum(labels => _admissions.WithLabels(labels).Value),
            RefusedByResource = { Enum.GetNames<Resource>().ToDictionary(name => name, name => (long)_refusals.WithLabels(name).Value) },
            RecentRefusals = { _recent.Within(RefusalsListedFor).Select(Describe) },
        };
        if (leader is { Informed: true })
        {
            report.Active = true;
            report.Waiting = leader.Line.Count;
            report.ViewerLinks.AddRange(ViewerLinksOf(leader));
            report.Links.AddRange(leader.Directory.Links.Loads(_clock.Now).Select(Describe));
            report.Feeds.AddRange(leader.Directory.Feeds.Take(MaxFeedsListed).Select(Describe));
        }

        return report;
    }

    private static ManagerReport.Types.RecentRefusal Describe((long AgeMs, (string Name, Refusal Refusal) Event) item) => new()
    {
        Object = item.Event.Name,
        Resource = item.Event.Refusal.Resource.ToString(),
        Where = item.Event.Refusal.Where,
        AgeMs = item.AgeMs,
    };

    private static ManagerReport.Types.LinkLoad Describe((Link Link, double Share) load) =>
        new() { From = load.Link.From, To = load.Link.To, Reserved = load.Share };

    /// <summary>Sets these series of a gauge, and removes all others.</summary>
    private static void Replace(Gauge gauge, IEnumerable<(string[] Labels, double Value)> series)
    {
        var stale = gauge.GetAllLabelValues().ToList();
        foreach (var (labels, value) in series)
        {
            gauge.WithLabels(labels).Set(value);
            stale.RemoveAll(other => other.SequenceEqual(labels));
        }

        stale.ForEach(gauge.RemoveLabelled);
    }

    private void PublishViewerLinks(List<ManagerReport.Types.ViewerLinkLoad> links)
    {
        var known = links.Where(link => link.Rate > 0);
        Replace(_viewerLinkRates, known.Select(link => (new[] { link.Name, link.Declared ? "Declared" : "Measured" }, link.Rate)));
        Replace(_viewerLinkBookings, links.Select(link => (new[] { link.Name }, link.Booked)));
        Replace(_viewerLinkUses, links.Select(link => (new[] { link.Name }, link.Used)));
    }

    private List<ManagerReport.Types.ViewerLinkLoad> ViewerLinksOf(LeaderState leader)
    {
        var booked = leader.Directory.Sends.Booked(_clock.Now);
        return
        [
            .. leader.Directory.Sends.Links.Select(link => new ManagerReport.Types.ViewerLinkLoad
            {
                Name = link.Name,
                Rate = link.Rate ?? 0,
                Declared = link.Declared is not null,
                Booked = booked.GetValueOrDefault(link.Name),
                Used = link.Sent,
            }),
        ];
    }

    private ManagerReport.Types.FeedSummary Describe(FeedEntry entry) => new()
    {
        Object = entry.Feed.Timeline.Key.Name,
        Home = entry.Owner,
        Viewers = entry.Sessions.Count,
        PositionSeconds = Math.Max(0, entry.Feed.PositionAt(_clock.Now).TotalSeconds),
        Speed = entry.Feed.Timeline.Speed,
        Cached = entry.Feed.Cached,
    };
}
