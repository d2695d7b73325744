using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Maps;
using Rondo.Control.Objects;
using Rondo.Core.Planning;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Simulation.Nodes;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Simulation;

/// <summary>A title, and what its object says of it.</summary>
internal sealed record StoredObject(Title Title, ObjectLayoutSpec? Layout = null, double OnTimeFraction = 1);

/// <summary>An object that plays parts of others.</summary>
internal sealed record ComposedObject(string Name, Timeline Timeline, double OnTimeFraction = 1);

/// <summary>A cluster in good health with its objects in place.</summary>
internal sealed record Scenario(MediaClusterSpec Spec, IReadOnlyList<StoredObject> Objects)
{
    public IReadOnlyList<ComposedObject> Ropes { get; init; } = [];

    /// <summary>Changes what the spec makes of the storage nodes' disks.</summary>
    public Func<DiskSettings, DiskSettings> TuneDisk { get; init; } = settings => settings;

    public IReadOnlyList<string> Names => [.. Objects.Select(stored => stored.Title.Id.Name), .. Ropes.Select(rope => rope.Name)];

    /// <summary>Picks any object, each as likely as the next.</summary>
    public Func<int, Random, string> AnyObject()
    {
        var names = Names;
        return (_, random) => names[random.Next(names.Count)];
    }

    /// <summary>How many viewers the storage nodes could feed if their time were pooled and all of it used.</summary>
    public double DiskBound()
    {
        var disk = TuneDisk(SimulatedCluster.SettingsOf(Spec.Storage.Disk, Spec.Admission)).Disk;
        return Spec.Storage.Replicas / Objects.Average(stored => stored.Title.Strands.Where(strand => strand.Kind != StrandKind.Text)
            .GroupBy(strand => strand.Kind)
            .Sum(kind =>
                kind.Max(strand => strand.Chunks.Sum(chunk => disk.Cost(chunk.Length)))) / stored.Title.Duration.TotalSeconds);
    }

    public Crowd Play(Audience audience, int seed, CancellationToken cancel = default) =>
        new Crowd(Start(seed, cancel), audience).Run();

    /// <summary>Places the objects, and runs until a manager is in charge.</summary>
    /// <exception cref="SimulationException">An object does not fit the cluster.</exception>
    public SimulatedCluster Start(int seed, CancellationToken cancel = default)
    {
        var plan = RolePlan.For(Spec.Storage.Replicas, Spec.Interface.Replicas, Spec.Manager.Replicas);
        var members = new MeshCells().Assign(SimulatedCluster.MembersOf(plan), Spec.Network);
        var cluster = new SimulatedCluster(Spec, members, seed, fallible: false, cancel);
        cluster.Disk = TuneDisk(cluster.Disk);

        var entries = Entries([.. plan.Storage.Select(name => new StorageSite(name, name))]).ToList();
        var ropes = Ropes.Select(rope => new ObjectEntry { Name = rope.Name, OnTimeFraction = rope.OnTimeFraction });
        var map =
            ClusterMap.None.Apply(new() { Number = 1, Cluster = new() { Members = { members } }, Objects = { entries, ropes } });
        members.ForEach(member => cluster.Boot(member, map));
        foreach (var (stored, label) in Objects.Zip(entries.Select(entry => entry.Current)))
        {
            cluster.Library.Titles[stored.Title.Id] = stored.Title;
            foreach (var node in label.Placement.Nodes.Select(name => (StorageNode)cluster.Nodes[name]))
            {
                node.Commit(node.Volume.Begin(label, PackSummary.Types.State.Writing)!);
            }
        }

        foreach (var rope in Ropes)
        {
            cluster.Library.Ropes[rope.Name] = rope.Timeline;
        }

        cluster.Time.Run(TimeSpan.FromSeconds(5));
        return cluster;
    }

    private IEnumerable<ObjectEntry> Entries(StorageSite[] sites) => Objects.Select((stored, ordinal) =>
    {
        var id = stored.Title.Id;
        var layout = DesiredState.LayoutOf(stored.Layout, Spec.Layout);
        return DesiredState.Shortfall(layout, sites.Length) is { } shortfall
            ? throw new SimulationException($"{id.Name}: {shortfall}")
            : new ObjectEntry
            {
                Name = id.Name,
                Current = new() { Id = id.ToRecord(), Placement = Placer.Place(sites, layout, ordinal).ToRecord() },
                OnTimeFraction = stored.OnTimeFraction,
            };
    });
}
