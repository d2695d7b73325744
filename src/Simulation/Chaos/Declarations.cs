using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Objects;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>What the API server keeps: the objects with their status, and the nodes that should run. It never fails.</summary>
internal sealed class Declarations(MediaClusterSpec spec, List<Member> members, VirtualTime time)
{
    public const string Cluster = "chaos";

    private readonly Dictionary<string, TimeSpan> _deletedAt = [];
    private readonly Dictionary<string, PackLabel> _beforeRestore = [];

    /// <summary>Raised with the name of an object that was written.</summary>
    public event Action<string>? Changed;

    public MediaClusterSpec Spec { get; set; } = spec;

    public List<Member> Members => members;

    public SortedDictionary<string, MediaObject> Objects { get; } = new(StringComparer.Ordinal);

    public HashSet<string> Deleting { get; } = [];

    /// <summary>From the cluster's status.</summary>
    public IReadOnlyList<PendingDeletion> Deletions { get; set; } = [];

    /// <summary>What each object played before a restore took its status, until it has one again.</summary>
    public IEnumerable<PackLabel> LabelsBeforeRestore => _beforeRestore.Values.Where(label => !Deleting.Contains(label.Id.Name));

    /// <summary>What each object that is to stay plays, by its status.</summary>
    public IEnumerable<PackLabel> Labels => Objects
        .Where(pair => !Deleting.Contains(pair.Key))
        .Select(pair => Versions.LabelIn(pair.Key, pair.Value.Status)).OfType<PackLabel>();

    public TimeSpan? DeletedAt(string name) => _deletedAt.TryGetValue(name, out var at) ? at : null;

    public void Create(string name, MediaObjectSpec? spec = null) => Put(new()
    {
        Metadata = new() { Name = name, Uid = name, Generation = 1 },
        Spec = spec ?? new() { Cluster = Cluster, Source = new() { Path = $"{name}.mp4" } },
    });

    public void Edit(string name, Func<MediaObjectSpec, MediaObjectSpec> edit)
    {
        var old = Objects[name];
        Put(old with
        {
            Metadata = new() { Name = name, Uid = name, Generation = old.Metadata.Generation + 1 },
            Spec = edit(old.Spec),
        });
    }

    public void Delete(string name)
    {
        Deleting.Add(name);
        _deletedAt.TryAdd(name, time.Now);
        Changed?.Invoke(name);
    }

    public void Put(MediaObject resource)
    {
        Objects[resource.Metadata.Name] = resource;
        if (resource.Status?.Version is not null)
        {
            _beforeRestore.Remove(resource.Metadata.Name);
        }

        Changed?.Invoke(resource.Metadata.Name);
    }

    /// <summary>As when the objects are applied again from Git, or from a backup.</summary>
    public void DropStatuses()
    {
        foreach (var label in Labels.ToList())
        {
            _beforeRestore[label.Id.Name] = label;
        }

        foreach (var resource in Objects.Values.ToList())
        {
            Put(resource with { Status = null });
        }
    }

    public void Forget(string name)
    {
        Objects.Remove(name);
        Deleting.Remove(name);
        _beforeRestore.Remove(name);
    }
}
