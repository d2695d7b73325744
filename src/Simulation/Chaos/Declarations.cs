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

    /// <summary>Raised with the name of an object that was written.</summary>
    public event Action<string>? Changed;

    public MediaClusterSpec Spec { get; set; } = spec;

    public List<Member> Members => members;

    public SortedDictionary<string, MediaObject> Objects { get; } = new(StringComparer.Ordinal);

    public HashSet<string> Deleting { get; } = [];

    /// <summary>What each object that is to stay plays, by its status.</summary>
    public IEnumerable<PackLabel> Labels => Objects
        .Where(pair => !Deleting.Contains(pair.Key))
        .Select(pair => Versions.LabelIn(pair.Key, pair.Value.Status)).OfType<PackLabel>();

    public TimeSpan? DeletedAt(string name) => _deletedAt.TryGetValue(name, out var at) ? at : null;

    public void Create(string name) => Put(new()
    {
        Metadata = new() { Name = name, Uid = name, Generation = 1 },
        Spec = new() { Cluster = Cluster, Source = new() { Path = $"{name}.mp4" } },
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
        _deletedAt.Add(name, time.Now);
        Changed?.Invoke(name);
    }

    public void Put(MediaObject resource)
    {
        Objects[resource.Metadata.Name] = resource;
        Changed?.Invoke(resource.Metadata.Name);
    }

    public void Forget(string name)
    {
        Objects.Remove(name);
        Deleting.Remove(name);
    }
}
