using Rondo.Api.Clusters;
using Rondo.Api.Values;
using Rondo.Core.Planning;
using Rondo.Protocol;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <param name="Violation">Null when every check held.</param>
/// <param name="Events">How many simulated events there were, which a replay must match.</param>
internal sealed record ChaosOutcome(
    int Seed, Violation? Violation, string Detail, IReadOnlyDictionary<string, int> Counts, TimeSpan Settling, long Events);

/// <summary>One seed: a small cluster of random shape, kept full of viewers while faults strike, and then left to settle.</summary>
internal sealed class ChaosRun
{
    public const int Copies = 2;

    public static readonly TimeSpan Storm = TimeSpan.FromSeconds(70);

    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly TitleShape Shape = new(1e6, TimeSpan.FromSeconds(40))
    {
        Burst = 1.3,
        ChunkDuration = TimeSpan.FromSeconds(4),
    };

    private readonly int _seed;
    private readonly BookingCheck _bookings;
    private int _admitted;
    private int _refused;

    public ChaosRun(int seed, CancellationToken cancel = default)
    {
        var random = new Random(seed);
        var spec = SpecOf(random);
        var everyMember =
            SimulatedCluster.MembersOf(RolePlan.For(Faults.MaxStorage, spec.Interface.Replicas, spec.Manager.Replicas));
        _seed = seed;
        Cluster = new(spec, everyMember, random.Next(), fallible: true, cancel);
        Declared =
            new(SimulatedCluster.MembersOf(RolePlan.For(spec.Storage.Replicas, spec.Interface.Replicas, spec.Manager.Replicas)));
        Ingests = new(Cluster, Shape with { Sound = random.Next(4) == 0 ? 128e3 : 0 });
        Faults = new(this);
        Data = new(this);
        _bookings = new(this);
    }

    public SimulatedCluster Cluster { get; }

    public Declarations Declared { get; }

    public SimulatedIngests Ingests { get; }

    public Faults Faults { get; }

    public DataCheck Data { get; }

    public ControlNode Control { get; private set; } = null!;

    /// <summary>The faults, and what control made of them.</summary>
    public List<(TimeSpan At, string What)> Story { get; } = [];

    private VirtualTime Time => Cluster.Time;

    private Random Random => Cluster.Random;

    public void Note(string what) => Story.Add((Time.Now, what));

    public void Boot(Member member) => _bookings.Watch(Cluster.Boot(member));

    public void StartControl() => (Control = new(this)).Begin();

    public ChaosOutcome Run()
    {
        (Violation? Kind, string Detail) found = (null, "");
        var settling = TimeSpan.Zero;
        try
        {
            Time.After(TimeSpan.Zero, Begin);
            Time.Run(Storm);
            Note("No more faults or viewers come");
            Time.Run(Storm + Faults.Longest);
            var calm = new SettlingCheck(this, Shape.Length);
            calm.Settle();
            settling = Time.Now - Storm;
            calm.PlayEverything();
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            found = error is ViolationException violation ? (violation.Kind, error.Message) : (Violation.Crashed, error.ToString());
        }

        Note(found.Kind is null ? "Every check held" : $"{found.Kind}: {found.Detail}");
        var counts = new Dictionary<string, int>(Faults.Counts)
        {
            ["Viewers admitted"] = _admitted,
            ["Viewers refused"] = _refused,
            ["Bookings checked"] = _bookings.Made,
        };
        return new(_seed, found.Kind, found.Detail, counts, settling, Time.Events);
    }

    /// <summary>The disks, the buffers or the owners' links run short, each in some of the seeds.</summary>
    private static MediaClusterSpec SpecOf(Random random)
    {
        var owners = random.Next(2, 4);
        var scarce = random.Next(4);
        return new()
        {
            Storage = new()
            {
                Replicas = random.Next(Faults.MinStorage, 6),
                Disk = new() { Bandwidth = new(scarce < 2 ? 1_000_000 : 4_000_000), Iops = 1000 },
            },
            Interface = new() { Replicas = owners, Serving = new() { Buffer = new(scarce == 2 ? 40 << 20 : 1 << 30) } },
            Manager = new() { Replicas = random.Next(1, 3) },
            Layout = new() { StripeFactor = random.Next(2, Faults.MinStorage + 1), Copies = Copies },
            Admission = new() { FailuresToTolerate = random.Next(2) },

            // Chunks are large for disks this small, and need the time.
            Playback = new() { MaxStartDelay = Duration.FromSeconds(4) },
            Cache = new()
            {
                Policy = Enum.GetValues<CachePolicy>()[Math.Max(0, random.Next(-2, 3))],
                GangWindow = Duration.FromSeconds(random.Next(2) * 2),
            },
            Network = new()
            {
                Links = [.. RolePlan.For(0, scarce == 3 ? owners : 0, 0).Interfaces.Select(owner =>
                    new LinkSpec { From = $"host/{owner}", To = owner, Bandwidth = new(1_600_000) })],
            },
        };
    }

    private void Begin()
    {
        var spec = Cluster.Spec;
        Note($"{spec.Storage.Replicas} disks of {spec.Storage.Disk.Bandwidth}, "
            + $"{spec.Interface.Replicas} owners with {spec.Interface.Serving.Buffer} of buffers"
            + (spec.Network.Links is [_, ..] ? " and narrow links" : "")
            + $", {spec.Manager.Replicas} in the manager role, cache {spec.Cache.Policy}");
        Declared.Members.ForEach(Boot);
        for (var objects = Random.Next(2, 5); objects > 0; objects--)
        {
            Faults.CreateObject();
        }

        StartControl();
        Cluster.Outside.Every(Second, Data.CheckNothingIsLost);
        Repeat(TimeSpan.FromSeconds(2 + (5 * Random.NextDouble())), Faults.Strike);
        Repeat(TimeSpan.FromSeconds(0.4 + (0.6 * Random.NextDouble())), () => Time.Start(VisitAsync));
    }

    /// <summary>At random moments until the storm ends, so that some come close together.</summary>
    private void Repeat(TimeSpan meanGap, Action action) => Time.After(meanGap * -Math.Log(1 - Random.NextDouble()), () =>
    {
        if (Time.Now < Storm)
        {
            action();
            Repeat(meanGap, action);
        }
    });

    private async Task VisitAsync()
    {
        var player = new Player(Cluster, TimeSpan.FromSeconds(Random.Next(2) == 0 ? 8 : 30));
        var name = Declared.Objects.Keys.ElementAt(Random.Next(Declared.Objects.Count));
        if ((await player.OpenAsync(name, $"interface-{Random.Next(Cluster.Spec.Interface.Replicas)}")).Refusal is not null)
        {
            _refused++;
        }
        else if (++_admitted % 8 == 0)
        {
            Time.After(Shape.Length * Random.NextDouble(), player.Leave);
        }
    }
}
