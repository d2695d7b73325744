using Rondo.Core.Planning;
using Rondo.Nodes;
using Rondo.Nodes.Runtime;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <param name="Violation">Null when every check held.</param>
/// <param name="Events">How many simulated events there were, which a replay must match.</param>
internal sealed record ChaosOutcome(
    int Seed, Violation? Violation, string Detail, IReadOnlyDictionary<string, int> Counts, TimeSpan Settling, long Events);

/// <summary>One seed: a small cluster of random shape, kept full of viewers while faults strike, and then left to settle.</summary>
internal sealed class ChaosRun
{
    /// <summary>For this long, faults and viewers keep coming.</summary>
    public static readonly TimeSpan Storm = TimeSpan.FromSeconds(70);

    private const double SoundBitrate = 128e3;
    private const int MaxEventsAtOneMoment = 10_000;
    private static readonly TimeSpan DataCheckPeriod = TimeSpan.FromSeconds(1);

    private readonly int _seed;
    private readonly SortedDictionary<string, int> _counts = new(StringComparer.Ordinal);

    public ChaosRun(int seed, CancellationToken cancel = default)
    {
        var random = new Random(seed);
        var spec = ChaosShape.DrawSpec(random);
        spec = seed % ArchiveChaos.EverySeeds == 0 ? ArchiveChaos.AddTo(spec, random) : spec;
        var everyMember = SimulatedCluster.MembersOf(RolePlan.For(ChaosShape.MaxStorage, spec.Interface.Replicas, spec.Manager.Replicas));
        _seed = seed;
        Limits = ChaosShape.DrawLimits(random);
        Cluster = new(spec, everyMember, random.Next(), noisy: true, cancel) { LimitsOf = _ => Limits };
        Time.MaxEventsAtOneMoment = MaxEventsAtOneMoment;
        var roles = RolePlan.For(spec.Storage.Replicas, spec.Interface.Replicas, spec.Manager.Replicas);
        Declared = new(spec, SimulatedCluster.MembersOf(roles), Time);
        var titles = ChaosShape.Titles with { Sound = random.Pick(0, 0, 0, SoundBitrate) };

        // The floor has the same rate as a title without a ladder, so that as many viewers fill the cluster.
        Ingests = new(Cluster, random.Pick(titles, titles, titles with { Bitrate = 2 * titles.Bitrate, LowerBitrates = [titles.Bitrate] }));
        ControlClock = Cluster.NewClock();
        Faults = new(this);
        Edits = new(this);
        Data = new(this);
        Stalls = new(this);
        Refusals = new(this);
        Archive = spec.Archive is null ? null : new(this);
        Live = LiveChaos.IsIn(seed) ? new(this) : null;
        Cluster.Booted += new BookingCheck(this).Watch;
    }

    public SimulatedCluster Cluster { get; }

    public NodeLimits Limits { get; }

    public Declarations Declared { get; }

    public SimulatedIngests Ingests { get; }

    public Faults Faults { get; }

    public Edits Edits { get; }

    public DataCheck Data { get; }

    public StallCheck Stalls { get; }

    public RefusalCheck Refusals { get; }

    /// <summary>Null when the cluster has none.</summary>
    public ArchiveChaos? Archive { get; }

    /// <summary>Null when nothing is broadcast.</summary>
    public LiveChaos? Live { get; }

    public MachineClock ControlClock { get; }

    public SimulatedControl Control { get; private set; } = null!;

    /// <summary>The faults, and what control made of them.</summary>
    public List<(TimeSpan At, string What)> Story { get; } = [];

    private VirtualTime Time => Cluster.Time;

    private Random Random => Cluster.Random;

    public void Note(string what) => Story.Add((Time.Now, what));

    public void Count(string kind) => _counts[kind] = _counts.GetValueOrDefault(kind) + 1;

    public void Record(string kind, string detail)
    {
        Count(kind);
        Note($"{kind}: {detail}");
    }

    public void StartControl()
    {
        Control = new(Cluster, Declared, Ingests, ControlClock, Note);
        Control.Removing += Data.CheckMayBeRemoved;
    }

    public ChaosOutcome Run()
    {
        Violation? violation = null;
        var detail = "";
        var settling = TimeSpan.Zero;
        try
        {
            Begin();
            Time.Run(Storm);
            Note("No more faults or viewers come");
            Time.Run(Storm + Faults.MaxLength);
            var calm = new SettlingCheck(this);
            calm.Settle();
            settling = Time.Now - Storm;
            Stalls.Judge();
            calm.PlayEverything();
        }
        catch (ViolationException found)
        {
            violation = found.Kind;
            detail = found.Message;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            violation = Violation.Crashed;
            detail = error.ToString();
        }

        if (violation is not null)
        {
            NoteWhereTitlesAre();
        }

        Note(violation is null ? "Every check held" : $"{violation}: {detail}");
        return new(_seed, violation, detail, _counts, settling, Time.Events);
    }

    private void NoteWhereTitlesAre()
    {
        foreach (var (name, resource) in Declared.Objects)
        {
            var status = resource.Status;
            var nodes = string.Join(", ", status?.Placement?.Nodes ?? []);
            var conditions = string.Join(", ", status?.Conditions.Select(condition => condition.Reason) ?? []);
            Note($"{name} is placed on {nodes}: {status?.Tier}, {conditions}");
        }

        foreach (var machine in Cluster.Machines.Values.Where(machine => machine.Volume.Packs.Count > 0))
        {
            Note($"{machine.Name} holds {string.Join(", ", machine.Volume.Packs.Keys)}");
        }
    }

    private void Begin()
    {
        var spec = Cluster.Spec;
        Note($"{spec.Storage.Replicas} disks of {spec.Storage.Disk.Bandwidth} that tolerate {spec.Admission.FailuresToTolerate} failures, "
            + $"{spec.Interface.Replicas} interface nodes with {spec.Interface.Serving.Buffer} of buffers"
            + (spec.Network.Links is [_, ..] ? " and narrow links" : "")
            + (spec.Network.Uplink is null ? "" : " and a narrow uplink")
            + $", {spec.Manager.Replicas} in the manager role, cache {spec.Cache.Policy}");
        Declared.Members.ForEach(Cluster.Boot);
        for (var objects = Archive is null ? Random.Pick(2, 3, 4) : ArchiveChaos.Objects; objects > 0; objects--)
        {
            Edits.CreateObject();
        }

        Live?.Begin();
        StartControl();
        Time.Every(DataCheckPeriod, Data.CheckNothingIsLost);
        for (var at = TimeSpan.Zero; at < Storm; at += Timeouts.HeartbeatPeriod)
        {
            Time.At(at, Refusals.Sample);
        }

        // Faults that overlap find races, but excuse most stalls. So in half the seeds each fault is met alone.
        var faultsOverlap = Random.Pick(true, false);
        Repeat(meanGap: TimeSpan.FromSeconds(Random.Pick(3, 6, 15)), () =>
        {
            if (faultsOverlap || !Stalls.IsAnyFaultFelt)
            {
                Faults.Strike();
            }
        });
        if (Archive is not null)
        {
            Repeat(meanGap: TimeSpan.FromSeconds(Random.Pick(8, 20)), () => Archive.Strike(Faults.DrawLength()));
        }

        if (Live is not null)
        {
            Repeat(meanGap: Storm, () => Live.CrashReceiver(Faults.DrawLength() / 4));
        }

        Repeat(meanGap: TimeSpan.FromSeconds(Random.Pick(10, 20, 40)), Edits.Make);
        Repeat(meanGap: TimeSpan.FromSeconds(Random.Pick(0.5, 0.7, 1)), () => Time.Start(new ChaosViewer(this).WatchAsync));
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
}
