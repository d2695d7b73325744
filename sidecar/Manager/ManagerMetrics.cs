using Prometheus;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Network;
using Rondo.Protocol;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

/// <summary>Counts admissions and refusals, for Prometheus and for the node's report.</summary>
internal sealed class ManagerMetrics
{
    private readonly Counter _admissions;
    private readonly Counter _refusals;
    private readonly Histogram _seconds;
    private readonly Gauge _active;
    private readonly Gauge _links;
    private readonly RecentEvents<(string Name, Refusal Refusal)> _recent;

    public ManagerMetrics(IMetricFactory factory, NodeClock clock)
    {
        _admissions = factory.CreateCounter("rondo_admissions_total", "Viewers given a session, by how it is served.", ["how"]);
        _refusals = factory.CreateCounter("rondo_refusals_total", "Viewers refused, by the resource that was short.", ["resource"]);
        _seconds = factory.CreateHistogram(
            "rondo_admission_seconds", "Time to admit or refuse one viewer.",
                new() { Buckets = Histogram.ExponentialBuckets(0.0005, 2, 14) });
        _active = factory.CreateGauge("rondo_manager_active", "1 on the manager that is in charge.");
        _links = factory.CreateGauge(
            "rondo_link_reserved_ratio", "The reserved share of each link over the next ten seconds.", ["link"]);
        _recent = new(clock, most: 20);

        // A series that starts at its first event hides that event from rate().
        foreach (var resource in Enum.GetNames<Resource>())
        {
            _refusals.WithLabels(resource).Publish();
        }
    }

    public void Count(string name, AdmissionResult result, TimeSpan took)
    {
        _seconds.Observe(took.TotalSeconds);
        if (result.Refusal is { } refusal)
        {
            _refusals.WithLabels(refusal.Resource.ToString()).Inc();
            _recent.Add((name, refusal));
        }
        else if (result.How != Admitted.Located)
        {
            _admissions.WithLabels(result.How.ToString()).Inc();
        }
    }

    public void Publish(ManagerReport report)
    {
        _active.Set(report.Active ? 1 : 0);
        var loads = report.Links.ToDictionary(link => new Link(link.From, link.To).ToString(), link => link.Reserved);
        foreach (var labels in _links.GetAllLabelValues().Where(labels => !loads.ContainsKey(labels[0])).ToArray())
        {
            _links.RemoveLabelled(labels);
        }

        foreach (var (link, share) in loads)
        {
            _links.WithLabels(link).Set(share);
        }
    }

    public void Describe(ManagerReport report)
    {
        report.Admitted = (long)_admissions.GetAllLabelValues().Sum(labels => _admissions.WithLabels(labels).Value);
        report.RefusedByResource.Add(
            Enum.GetNames<Resource>().ToDictionary(name => name, name => (long)_refusals.WithLabels(name).Value));
        report.RecentRefusals.AddRange(_recent.Within(TimeSpan.FromMinutes(10)).Select(item => new ManagerReport.Types.RecentRefusal
        {
            Object = item.Event.Name,
            Resource = item.Event.Refusal.Resource.ToString(),
            Where = item.Event.Refusal.Where,
            AgeMs = item.AgeMs,
        }));
    }
}
