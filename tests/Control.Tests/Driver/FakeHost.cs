using Grpc.Core;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Control.Ingest;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Tests.Driver;

/// <summary>Hosts a driver as the operator does: it reconciles an object only when that is changed, signalled or due.</summary>
internal sealed class FakeHost : INodeChannels, IIngestLauncher
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(250);

    private readonly FakeTimeProvider _time = new();
    private readonly Dictionary<string, DateTimeOffset> _due = [];
    private readonly HashSet<string> _deleting = [];
    private IReadOnlyList<PendingDeletion> _deletions = [];
    private int _created;

    public FakeHost(int storage = 4)
    {
        var disks = Enumerable.Range(0, storage).Select(n => new FakeNode($"storage-{n}", Role.Storage));
        Nodes = [.. disks, Front, new("manager-0", Role.Manager)];
        Restart();
    }

    public List<FakeNode> Nodes { get; }

    public FakeNode Front { get; } = new("interface-0", Role.Interface);

    public MediaClusterSpec Spec { get; set; } = new();

    public string? Rebalance { get; set; }

    public DriverOptions Options { get; set; } = new() { MaxIngests = 2, MaxRebuilds = 2, Random = new(1) };

    public ClusterDriver Driver { get; private set; } = null!;

    public Dictionary<string, MediaObject> Objects { get; } = [];

    public List<IngestOrder> Orders { get; } = [];

    public Dictionary<ObjectVersion, IngestRun> Runs { get; } = [];

    /// <summary>What becomes of an ingest as it starts. It commits everywhere unless this is changed.</summary>
    public Action<IngestOrder>? OnStart { get; set; }

    /// <summary>Objects that the host does not reconcile yet, as if they were still in its queue.</summary>
    public HashSet<string> Postponed { get; } = [];

    public bool StoresStatus { get; set; } = true;

    public UploadUse? LastSweep { get; private set; }

    public int Reconciles { get; private set; }

    public int StatusWrites { get; private set; }

    public IEnumerable<PackSummary> Packs => Nodes.SelectMany(node => node.Packs);

    public MediaObjectStatus this[string name] => Objects[name].Status!;

    public FakeNode AddStorage(long size = long.MaxValue / 2)
    {
        var count = Nodes.Count(node => node.Member.Role == Role.Storage);
        Nodes.Insert(count, new($"storage-{count}", Role.Storage) { Size = size });
        return Nodes[count];
    }

    public void Restart()
    {
        Driver = new(this, this, _time, NullLogger.Instance, Options with { SweepUploads = NoteSweepAsync });
        Driver.ObjectChanged += Enqueue;
        Driver.Expect(Objects.Keys);
        foreach (var name in Objects.Keys)
        {
            Enqueue(name);
        }
    }

    public void Put(string name, IngestPriority priority) =>
        Put(name, new MediaObjectSpec { Cluster = "test", Source = new() { Url = "https://example.org/a" }, IngestPriority = priority });

    public void Put(string name, string source = "a", ObjectLayoutSpec? layout = null) => Put(name, new MediaObjectSpec
    {
        Cluster = "test",
        Source = new() { Url = $"https://user:secret@example.org/{source}?sig=secret" },
        Layout = layout,
    });

    /// <summary>Puts objects named title-0, title-1 and so on.</summary>
    public void PutTitles(int count)
    {
        for (var n = 0; n < count; n++)
        {
            Put($"title-{n}");
        }
    }

    public void PutRope(string name, params string[] parts) => Put(name, new MediaObjectSpec
    {
        Cluster = "test",
        Rope = new() { Parts = [.. parts.Select(part => new RopePartSpec { Object = part })] },
    });

    public void PutUpload(string name, string id) => Put(name, new MediaObjectSpec { Cluster = "test", Source = new() { Upload = id } });

    public void Annotate(string name, string annotation, string? value)
    {
        Objects[name] = Objects[name].WithAnnotation(annotation, value);
        Enqueue(name);
    }

    public void Delete(string name)
    {
        _deleting.Add(name);
        Enqueue(name);
    }

    public void Commit(IngestOrder order, int nodes = int.MaxValue, IngestFailure? failure = null)
    {
        foreach (var node in order.Addresses.Take(nodes))
        {
            ((FakeNode)To(node)).Store(
                new() { Id = order.Id.ToRecord(), Fingerprint = order.Fingerprint, Placement = order.Placement.ToRecord() });
        }

        var state = nodes >= order.Addresses.Count ? IngestState.Succeeded : IngestState.Running;
        if (failure is not null)
        {
            state = IngestState.Failed;
        }

        Runs[order.Id] = new(order.Id, order.Tag, state, failure);
    }

    public void Run(double seconds = 10)
    {
        var end = _time.GetUtcNow().AddSeconds(seconds);
        while (_time.GetUtcNow() < end)
        {
            var inputs = new ClusterInputs("test", Spec, [.. Nodes.Select(node => node.Member)], new byte[32]);
            Driver.Configure(inputs with { Rebalance = Rebalance, Deletions = _deletions });
            Assert.True(Driver.StepAsync(CancellationToken.None).IsCompletedSuccessfully);
            _deletions = Driver.Observe().Deletions;
            var dueNow = _due.Keys.Where(name => _due[name] <= _time.GetUtcNow() && !Postponed.Contains(name)).ToList();
            foreach (var name in dueNow)
            {
                _due.Remove(name);
                Reconcile(name);
            }

            _time.Advance(Step);
        }
    }

    public CallInvoker To(string address) => Nodes.Single(node => node.Member.Address == address);

    public Task<IReadOnlyList<IngestRun>> ListAsync(CancellationToken cancel) =>
        Task.FromResult<IReadOnlyList<IngestRun>>([.. Runs.Values]);

    public Task StartAsync(IngestOrder order, CancellationToken cancel)
    {
        var received = IngestOrder.FromJson(order.ToJson());
        Orders.Add(received);
        if (OnStart is null)
        {
            Commit(received);
        }
        else
        {
            OnStart(received);
        }

        return Task.CompletedTask;
    }

    public Task RemoveAsync(ObjectVersion id, CancellationToken cancel) => Task.FromResult(Runs.Remove(id));

    private Task<UploadUse> NoteSweepAsync(UploadUse use, CancellationToken cancel) => Task.FromResult(LastSweep = use);

    private void Enqueue(string name) => _due[name] = DateTimeOffset.MinValue;

    private void Put(string name, MediaObjectSpec spec)
    {
        var before = Objects.GetValueOrDefault(name);
        Objects[name] = new()
        {
            Metadata = (before?.Metadata ?? new() { Name = name, Uid = $"uid-{++_created}" }) with
            {
                Generation = 1 + (before?.Metadata.Generation ?? 0),
            },
            Spec = spec,
            Status = before?.Status,
        };
        Enqueue(name);
    }

    private void Reconcile(string name)
    {
        if (!Objects.TryGetValue(name, out var resource))
        {
            return;
        }

        Reconciles++;
        var removal = _deleting.Contains(name) ? Driver.Remove(resource) : null;
        var (status, requeueAfter, _) = removal?.Outcome ?? Driver.Reconcile(resource);
        if (removal?.Done == true)
        {
            Objects.Remove(name);
            _deleting.Remove(name);
        }
        else if (!ReferenceEquals(status, resource.Status) && StoresStatus)
        {
            StatusWrites++;
            Objects[name] = resource with { Status = ApiJson.Read<MediaObjectStatus>(ApiJson.Write(status)) };
        }

        if (requeueAfter is { } delay)
        {
            _due.TryAdd(name, _time.GetUtcNow() + delay);
        }
    }
}
