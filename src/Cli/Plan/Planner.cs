using System.Globalization;
using CliWrap.Buffered;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Cli.Processes;
using Rondo.Cli.Workspaces;
using Rondo.Control.Objects;
using Rondo.Core.Network;
using Rondo.Core.Planning;
using Rondo.Core.Scheduling.Models;
using Rondo.Protocol;

namespace Rondo.Cli.Plan;

/// <summary>Works out what a new cluster would do with a workspace.</summary>
/// <param name="bitrate">Of every title; null to look at local files.</param>
internal sealed class Planner(Workspace workspace, long? bitrate)
{
    private const long DefaultBitrate = 4_000_000;
    private const int MaxProbes = 64;

    /// <summary>A floor is chosen by each rendition's peak with its sound. These stand for what only ingest can measure.</summary>
    private const double PeakOverMean = 1.25;
    private const long SoundBitrate = 128_000;

    private static readonly RatedDisk DefaultDisk = new(Bandwidth: 200e6, Iops: 3000);

    private readonly MediaClusterSpec _spec = workspace.Cluster.Spec;
    private readonly List<string> _assumptions = [];
    private readonly List<PlannedTitle> _titles = [];

    /// <summary>For the titles that have a ladder, by their place in <see cref="_titles"/>.</summary>
    private readonly Dictionary<int, long> _floors = [];

    public async Task<PlanReport> PlanAsync(IReadOnlyList<int> speeds, Action<double> progress, CancellationToken cancel)
    {
        var roles = RolePlan.For(_spec.Storage.Replicas, _spec.Interface.Replicas, _spec.Manager.Replicas);
        var sites = roles.Storage.Select(name => new StorageSite(name)).ToList();
        var cells = _spec.Network is { Topology: NetworkTopology.Mesh, Rows: { } rows, Columns: { } columns }
            ? roles.OnMesh(rows, columns)
            : null;
        List<PlannedNode> nodes =
        [
            .. Nodes(roles.Storage, Role.Storage),
            .. Nodes(roles.Interfaces, Role.Interface),
            .. Nodes(roles.Managers, Role.Manager),
        ];

        var objects = new List<PlannedObject>();
        foreach (var declared in workspace.Objects)
        {
            objects.Add(await PlanAsync(declared, sites, cancel));
        }

        var layout = DesiredState.LayoutOf(null, _spec.Layout);
        if (_titles.Count == 0)
        {
            if (bitrate is null)
            {
                _assumptions.Add($"Titles have {Figures.Bitrate(DefaultBitrate)}; say otherwise with --bitrate.");
            }

            var rate = bitrate ?? DefaultBitrate;
            _titles.AddRange(sites.Select((_, ordinal) =>
                new PlannedTitle(Placer.Place(sites, layout, ordinal), rate, _spec.Layout.ChunkDuration.Value)));
        }

        var sizes = Sizes(roles, nodes);
        var capacity = await CapacityPlanner.FindAsync(sizes, _titles, progress, cancel);
        var atFloor = _titles.Select(
            (title, index) => title with { BitsPerSecond = _floors.GetValueOrDefault(index, title.BitsPerSecond) });
        var floorCapacity = _floors.Count > 0 ? await CapacityPlanner.FindAsync(sizes, [.. atFloor], progress, cancel) : capacity;
        _assumptions.Add(
            "Viewers spread evenly over titles of constant bitrate, and none shares reads. Gangs and caches add to this.");
        return new(
            workspace.Cluster.Metadata.Name,
            nodes,
            Placer.Place(sites, layout, 0).Layout.SafeSpeeds(),
            objects,
            capacity,
            floorCapacity,
            [.. _spec.Network.ViewerLinks().Select(link => new PlannedLink(link.Key, link.Value, ViewersOn(link.Value)))],
            [.. _assumptions.Distinct()],
            speeds.Count > 0 ? LayoutSearch.ForSpeeds(speeds, sites.Count) : null);

        int? ViewersOn(long? link) =>
            (int?)(8 * ViewerTopology.MediaRateOf(link) * (1 - _spec.Admission.Headroom) / atFloor.Average(title => title.BitsPerSecond));

        IEnumerable<PlannedNode> Nodes(IEnumerable<string> names, Role role) =>
            names.Select(name => new PlannedNode(name, role.ToString(), cells?[name]));
    }

    private async Task<PlannedObject> PlanAsync(DeclaredObject declared, List<StorageSite> sites, CancellationToken cancel)
    {
        var spec = declared.Resource.Spec;
        var desired = DesiredState.Of(declared.Resource, _spec.Layout, null);
        var message = spec.Rope is null ? DesiredState.Shortfall(desired.Layout, sites.Count) : "A rope, which stores nothing.";
        if (message is not null)
        {
            return new(declared.Name(), Placement: null, SafeSpeeds: null, Bitrate: null, message);
        }

        var placement = Placer.Place(sites, desired.Layout, _titles.Count);
        var rate = bitrate ?? await BitrateOfAsync(declared, cancel);
        if (bitrate is null && FloorOf(spec.Renditions ?? []) is { } floor && floor < rate)
        {
            _floors[_titles.Count] = floor;
        }

        if (DesiredState.ToIngest(spec, _spec.Layout) is { ReadyRenditions: not null } or { Layout.Ladder: not LadderPolicy.None })
        {
            _assumptions.Add("A title is planned by its top alone. Where a floor is built or imported, more viewers fit at that.");
        }

        _titles.Add(new(placement, rate, desired.ChunkDuration, spec.PromisedOnTime));
        return new(
            declared.Name(),
            new(placement.Nodes, placement.StripeFactor, placement.Stagger, placement.Copies),
            placement.Layout.SafeSpeeds(),
            rate,
            Message: null);
    }

    /// <summary>The bitrate of the highest rendition, or of the source if there are no renditions, or else the default.</summary>
    private async Task<long> BitrateOfAsync(DeclaredObject declared, CancellationToken cancel)
    {
        var known = declared.Resource.Spec.Renditions is [_, ..] renditions
            ? renditions.Max(rendition => rendition.Bitrate?.Value)
            : declared.Resource.Spec.Live?.MaxBitrate.Value ?? await ProbeAsync(declared, cancel);
        if (known is null)
        {
            _assumptions.Add($"Titles whose bitrate is not known have {Figures.Bitrate(DefaultBitrate)}; say otherwise with --bitrate.");
        }

        return known ?? DefaultBitrate;
    }

    /// <summary>The bitrate of the rendition that is reserved; null when the ladder does not give its bitrates.</summary>
    private long? FloorOf(IReadOnlyList<RenditionSpec> renditions)
    {
        var rates = renditions.Select(rendition => rendition.Bitrate?.Value).Order().ToArray();
        var within = rates.LastOrDefault(rate => (rate * PeakOverMean) + SoundBitrate <= _spec.Playback.GuaranteedBitrate?.Value);
        return within ?? rates.FirstOrDefault();
    }

    private ClusterSizes Sizes(RolePlan roles, List<PlannedNode> nodes)
    {
        var disk = _spec.Storage.Disk.ToModel();
        if (disk is null)
        {
            disk = _spec.Storage.Disk.ToModel(DefaultDisk)!;
            _assumptions.Add(
                "What storage.disk leaves out is taken as bandwidth 200M and iops 3000. Measure yours with `rondo calibrate DIR`.");
        }

        return new(
            roles,
            _spec.Storage.Disk.ToSettings(_spec.Admission, disk),
            _spec.ToOwnerRules().Limits,
            _spec.Network.ToPlan(nodes.Select(node => (node.Name, new Site("", ""), node.Cell ?? default))),
            _spec.ToAdmissionRules() with { GangWindow = TimeSpan.Zero })
        {
            Uplink = _spec.Network.Uplink?.Value,
        };
    }

    /// <summary>A local source's average bitrate; null when it cannot be measured.</summary>
    private async Task<long?> ProbeAsync(DeclaredObject declared, CancellationToken cancel)
    {
        var file = declared.Resource.Spec.Source?.Path is { } path ? Path.GetFullPath(path, declared.PathRoot()) : null;
        if (!File.Exists(file) || _titles.Count >= MaxProbes || !Tools.Has("ffprobe"))
        {
            return null;
        }

        string[] arguments =
            ["-v", "error", "-protocol_whitelist", "file", "-show_entries", "format=bit_rate", "-of", "csv=p=0", $"file:{file}"];
        var probed = await Tools.Describe("ffprobe", arguments).ExecuteBufferedAsync(cancel);
        return long.TryParse(probed.StandardOutput, NumberStyles.Integer, CultureInfo.InvariantCulture, out var rate) && rate > 0
            ? rate
            : null;
    }
}
