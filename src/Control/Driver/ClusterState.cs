using Rondo.Api.Clusters;
using Rondo.Control.Archiving;
using Rondo.Control.Ingest;
using Rondo.Control.Maps;
using Rondo.Control.Nodes;
using Rondo.Control.Objects;
using Rondo.Control.Views;
using Rondo.Control.Webhooks;
using Rondo.Protocol;

namespace Rondo.Control.Driver;

/// <summary>All of the driver's state. It is guarded by the lock that <see cref="Change{T}"/> and <see cref="Read{T}"/> take.</summary>
internal sealed class ClusterState
{
    /// <summary>How long a node that stopped answering is waited for. It may still be taking viewers.</summary>
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(5);

    private readonly ForwardClock _clock;
    private readonly Lock _lock = new();
    private readonly Action<IReadOnlyList<string>> _afterChange;
    private readonly HashSet<string> _signalled = [];
    private readonly MeshCells _meshCells = new();
    private Dictionary<string, NodeLink> _nodes = [];

    /// <param name="afterChange">Called outside the lock with the objects that need another reconcile.</param>
    public ClusterState(TimeProvider time, DriverOptions options, Action<IReadOnlyList<string>> afterChange)
    {
        Time = time;
        _clock = new(time);
        Options = options;
        _afterChange = afterChange;
        Maps = new(time);
        Ingests = new(options.MaxIngests, Signal) { IsSteered = true };
        Finishes = new(options.MaxFinishes, Signal) { IsSteered = true };
        Spans = new(this);
        Repairs = new(options.MaxRebuilds, Signal);
        Moves = new(options.MaxRebuilds, Signal);
        Previews = new(1, Signal);
        Views = new(this);
        Webhook = new(this);
        Deletions = new(this);
        Uploads = new(this);
        Healing = new(this);
        Archive = new(this);
    }

    public TimeProvider Time { get; }

    public DateTimeOffset Now => _clock.Now();

    public DriverOptions Options { get; }

    public ClusterInputs? Inputs { get; private set; }

    public MediaClusterSpec Spec => Inputs!.Spec;

    /// <summary>In the order of the members.</summary>
    public IReadOnlyList<NodeLink> Nodes { get; private set; } = [];

    public IEnumerable<NodeLink> Storage => Nodes.Where(node => node.Role == Role.Storage);

    public Dictionary<string, ObjectState> Objects { get; } = [];

    public PackRegister Packs { get; } = new();

    public Tombstones Tombstones { get; } = new();

    public Deletions Deletions { get; }

    public UploadSweeps Uploads { get; }

    public HealingForecast Healing { get; }

    public ArchiveKeeper Archive { get; }

    public MeasuredLinks Links { get; } = new();

    /// <summary>See <see cref="SpecWarnings"/>.</summary>
    public IReadOnlyList<string> Warnings { get; private set; } = [];

    public MapLog Maps { get; }

    public IngestRuns Runs { get; } = new();

    public Permits Ingests { get; }

    public Permits Finishes { get; }

    public SpanPacks Spans { get; }

    public Permits Repairs { get; }

    public Permits Moves { get; }

    public Permits Previews { get; }

    public ViewLog Views { get; }

    public WebhookQueue Webhook { get; }

    public RopeIndex Ropes { get; } = new();

    public Footprints Footprints { get; } = new();

    /// <summary>
    /// Whether the nodes, the launcher and the host have all reported since the driver started. From then on, a pack or a run
    /// that the driver does not know of can be taken not to exist.
    /// </summary>
    public bool InitialStateKnown { get; set; }

    /// <summary>Objects that exist but were not reconciled yet; null until the host has named them.</summary>
    public HashSet<string>? Expected { get; set; }

    /// <summary>Whether startup is over: everything has reported and every object has been reconciled. Maps are pushed only then.</summary>
    public bool Settled => InitialStateKnown && Expected is { Count: 0 };

    /// <summary>Objects not reconciled since the nodes or the settings changed, whose footprints may be wrong.</summary>
    public HashSet<string> Unreconciled { get; } = [];

    /// <summary>Names that have packs on the nodes but no object.</summary>
    public SortedSet<string> Unclaimed { get; } = new(StringComparer.Ordinal);

    /// <summary>Objects that wait for nodes to take a map.</summary>
    public HashSet<string> AwaitingMap { get; } = [];

    /// <summary>Objects whose removal waits for the storage nodes to confirm it.</summary>
    public HashSet<string> Removing { get; } = [];

    /// <summary>The ordinal of the next new object. Ordinals rotate placements, so that objects start on different nodes.</summary>
    public int NextOrdinal { get; set; }

    public NodeLink? Node(string name) => _nodes.GetValueOrDefault(name);

    /// <summary>The interface nodes and managers that a new viewer may depend on.</summary>
    public IEnumerable<NodeLink> Front() => Nodes
        .Where(node => node.Role != Role.Storage && !node.Member.Draining)
        .Where(node => !node.SilentFor(node.EverAnswered ? CallTimeout : Options.StartTimeout, Now));

    /// <summary>Runs a change under the lock, then reports the objects that it signalled.</summary>
    public T Change<T>(Func<T> change)
    {
        T result;
        string[] signalled;
        lock (_lock)
        {
            result = change();
            signalled = [.. _signalled];
            _signalled.Clear();
            _signalled.TrimExcess();
        }

        _afterChange(signalled);
        return result;
    }

    public void Change(Action change) => Change(() =>
    {
        change();
        return 0;
    });

    public T Read<T>(Func<T> read)
    {
        lock (_lock)
        {
            return read();
        }
    }

    public void Expect(IEnumerable<string> names) =>
        Expected = [.. names.Where(name => Objects.GetValueOrDefault(name)?.Reconciled != true)];

    /// <summary>Asks the host to reconcile an object again, once the current change is over.</summary>
    public void Signal(string name)
    {
        if (Objects.ContainsKey(name))
        {
            _signalled.Add(name);
        }
    }

    public void Signal(IEnumerable<string> names)
    {
        foreach (var name in names)
        {
            Signal(name);
        }
    }

    /// <summary>Asks the host to reconcile every object again.</summary>
    public void ReconcileAll()
    {
        if (InitialStateKnown)
        {
            Unreconciled.UnionWith(Objects.Keys);
            _signalled.UnionWith(Objects.Keys);
        }
    }

    public void Configure(ClusterInputs inputs)
    {
        var before = Inputs;
        inputs = inputs with { Members = _meshCells.Assign(inputs.Members, inputs.Spec.Network) };
        foreach (var member in inputs.Members.Where(member => member.Role == Role.Storage))
        {
            member.Draining |= inputs.Spec.Storage.IsRetired(member.Name);
        }

        Inputs = inputs;
        Deletions.TakeRecord(inputs.Deletions);
        foreach (var gone in Storage.Where(node => inputs.Members.All(member => member.Name != node.Name)))
        {
            TakeInventory(gone.Name, new());
        }

        Nodes = [.. inputs.Members.Select(Link)];
        _nodes = Nodes.ToDictionary(node => node.Name);
        Archive.Configure(inputs.Spec.Archive);
        var placesKnown = Nodes.All(node => node.EverAnswered || node.Member.Host != "");
        Warnings = [.. SpecWarnings.Of(inputs.Spec, inputs.Members, placesKnown)];
        DescribeInMap();
        if (before is null || AffectsObjects(before, inputs))
        {
            ReconcileAll();
        }
    }

    public void DescribeInMap()
    {
        var record = Inputs!.ToRecord();
        record.MeasuredLinks.Add(Links.Known.ToDictionary(link => link.Name, link => link.BytesPerSecond));
        Maps.SetCluster(record, Warnings.Append(Archive.Warning).Append(Links.Warning).Append(Views.Outbox.Warning).OfType<string>());
    }

    public void UpdatePresence(NodeLink node)
    {
        var changed = node.UpdatePresence(Spec.Storage.RebuildAfter.Value, Now);
        if (changed && node.Role == Role.Storage)
        {
            ReconcileAll();
        }
    }

    public void TakeInventory(string node, Inventory inventory)
    {
        foreach (var name in Packs.Apply(node, inventory).Where(name => !Spans.TryNote(name)))
        {
            Signal(name);
            UpdateClaim(name);
        }

        foreach (var label in inventory.Packs.Select(pack => pack.Label))
        {
            NextOrdinal = Math.Max(NextOrdinal, label.Placement.Rotation + 1);
            if (Tombstones.Contains(label.Id.ToVersion()))
            {
                Node(node)?.Deletes.Add(new() { Name = label.Id.Name, Version = label.Id.Version });
            }
        }
    }

    public void TakeSummary(string name, TitleSummary summary)
    {
        var state = Objects.GetValueOrDefault(name);
        if (state?.Current?.Id.Version == summary.Version)
        {
            state.Summary = summary;
        }
        else if (state?.Attempt?.Id.Version == summary.Version)
        {
            state.Attempt.Summary = summary;
        }

        Signal(name);
    }

    /// <summary>Brings <see cref="Unclaimed"/> up to date for one name.</summary>
    public void UpdateClaim(string name)
    {
        if (!Objects.ContainsKey(name) && Packs.Of(name).Any(pack => !Deletions.IsDue(name, pack.Version)))
        {
            Unclaimed.Add(name);
        }
        else
        {
            Unclaimed.Remove(name);
        }
    }

    private static bool AffectsObjects(ClusterInputs before, ClusterInputs after) =>
        before.Spec.Layout != after.Spec.Layout
        || before.Spec.Deletion != after.Spec.Deletion
        || before.Rebalance != after.Rebalance
        || !StorageMembers(before).SequenceEqual(StorageMembers(after));

    private static IEnumerable<StorageMember> StorageMembers(ClusterInputs inputs) => inputs.Members
        .Where(member => member.Role == Role.Storage)
        .Select(member => new StorageMember(member.Name, member.Host, member.Zone, member.Draining));

    private NodeLink Link(Member member)
    {
        var node = Node(member.Name) ?? new(member, Now) { IsStarting = !InitialStateKnown };
        node.Member = member;
        return node;
    }

    /// <summary>The fields of a storage node that placement depends on.</summary>
    private readonly record struct StorageMember(string Name, string Host, string Zone, bool Draining);
}
