using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Api.Values;
using Rondo.Control.Objects;
using Rondo.Core.Titles;
using Rondo.Nodes.Storage;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>
/// What a run adds when its cluster has an archive: faults of the bucket, kills at the worst moments, and checks of the bucket.
/// </summary>
internal sealed class ArchiveChaos
{
    /// <summary>One seed in this many has an archive.</summary>
    public const int EverySeeds = 4;

    public const int Objects = 6;

    private const double UsualSpeed = 10e6;

    private static readonly TimeSpan SamplePeriod = TimeSpan.FromMilliseconds(250);

    private readonly ChaosRun _run;
    private readonly HashSet<ObjectVersion> _wiped = [];
    private readonly List<(TimeSpan From, TimeSpan Until)> _troubles = [];
    private readonly Dictionary<string, List<TimeSpan>> _coldAt = [];

    /// <summary>A crash that waits for the cluster to be doing this.</summary>
    private (string Doing, Func<bool> IsNow, TimeSpan Lasts)? _ambush;

    public ArchiveChaos(ChaosRun run)
    {
        _run = run;
        run.Cluster.Time.Every(SamplePeriod, Sample);
    }

    private SimulatedBucket Bucket => _run.Cluster.Bucket;

    private TimeSpan Now => _run.Cluster.Time.Now;

    private Random Random => _run.Cluster.Random;

    /// <summary>The share is so small that every title leaves the disks when nobody watches it.</summary>
    public static MediaClusterSpec AddTo(MediaClusterSpec spec, Random random) => spec with
    {
        Storage = spec.Storage with { Size = new(random.Pick(60_000_000, 200_000_000)) },
        Archive = new()
        {
            S3 = new() { Bucket = "films" },
            DiskShare = random.Pick(0.01, 0.01, 0.1),
            ColdStart = random.Pick(ColdStart.WhenAhead, ColdStart.WhenAhead, ColdStart.WhenWhole),
            KeepDeletedFor = Duration.FromSeconds(10),
        },
    };

    public static bool IsCold(MediaObject? resource) => resource?.Status?.Tier is StorageTier.Archive or StorageTier.Recalling;

    /// <summary>Whether the bucket has the version, or had until it was wiped.</summary>
    public bool Covers(ObjectVersion id) => _wiped.Contains(id) || Bucket.HasWhole(_run.Ingests.Titles[id]);

    public bool WasCold(string name, TimeSpan from, TimeSpan to) =>
        _coldAt.GetValueOrDefault(name)?.Exists(at => at >= from - SamplePeriod && at <= to) == true;

    public bool HadTrouble(TimeSpan from, TimeSpan to) => _troubles.Exists(trouble => trouble.From <= to && trouble.Until >= from);

    public void NoteTrouble(TimeSpan lasts) => _troubles.Add((Now, Now + lasts));

    public void Strike(TimeSpan lasts) =>
        Random.Pick<Action<TimeSpan>>(SlowDown, FailRequests, FallSilent, Wipe, Ambush, Ambush, Ambush)(lasts);

    /// <summary>What is still to be put right.</summary>
    public IEnumerable<string> Unsettled()
    {
        foreach (var (name, resource) in _run.Declared.Objects)
        {
            if (!Conditions.IsTrue(resource.Status, Conditions.Archived)
                || !Bucket.HasWhole(_run.Ingests.Titles[new(name, resource.Status!.Version!)])
                || !ArchivedSpec.Among(Bucket.Files.Keys.Where(IsSpec)).Any(file => file.Name == name))
            {
                yield return $"{name} is not in the bucket: {Conditions.Find(resource.Status, Conditions.Archived)?.Message}";
            }
        }

        foreach (var parts in Bucket.Files.Keys.Select(key => key.Split('/')).Where(parts => parts.Length > 2))
        {
            var resource = _run.Declared.Objects.GetValueOrDefault(parts[1]);
            var isItsSpec = resource is not null && IsSpec($"{parts[0]}/");

            // Only its note tells of an unfinished write, so a wipe in the middle of one leaves blocks that nothing lists.
            var lostItsNote = _wiped.Contains(new(parts[1], parts[2]))
                && !Bucket.Files.Keys.Any(key => key.Contains(parts[2], StringComparison.Ordinal) && !IsData(key));

            // A date that was set while control's clock ran ahead holds, though the clock is put right.
            var waitsForItsDate = _run.Faults.HasSteppedControl
                && Bucket.Files.Keys.Any(key => key.StartsWith($"notes/{parts[1]}/{parts[2]}/delete-at-", StringComparison.Ordinal));
            if (resource?.Status?.Version != parts[2] && !isItsSpec && !lostItsNote && !waitsForItsDate)
            {
                yield return $"the bucket holds an orphan, {string.Join('/', parts)}";
            }
        }
    }

    private static bool IsSpec(string key) => key.StartsWith(ArchivedSpec.Root, StringComparison.Ordinal);

    private static bool IsData(string key) => key.StartsWith("data/", StringComparison.Ordinal);

    private void Trouble(string kind, TimeSpan lasts, Action end)
    {
        _run.Record(kind, $"for {lasts.TotalSeconds:0.0} s");
        NoteTrouble(lasts);
        _run.Cluster.Time.After(lasts, end);
    }

    private void SlowDown(TimeSpan lasts)
    {
        Bucket.BytesPerSecond = UsualSpeed / Random.Pick(10, 50);
        Trouble("Slow buckets", lasts, () => Bucket.BytesPerSecond = UsualSpeed);
    }

    private void FailRequests(TimeSpan lasts)
    {
        var share = Random.Pick(0.2, 1);
        Bucket.Fails = () => Random.NextDouble() < share;
        Trouble("Failing buckets", lasts, () => Bucket.Fails = () => false);
    }

    private void FallSilent(TimeSpan lasts)
    {
        Bucket.SilentUntil = Now + lasts;
        Trouble("Silent buckets", lasts, () => { });
    }

    /// <summary>Its cold titles can then come back only from their sources.</summary>
    private void Wipe(TimeSpan lasts)
    {
        _wiped.UnionWith(
            _run.Ingests.Titles.Keys.Where(id => Bucket.Files.Keys.Any(key => key.Contains(id.Version, StringComparison.Ordinal))));
        Bucket.Files.Clear();
        Trouble("Buckets wiped", ChaosRun.Storm + Faults.MaxLength, () => { });
    }

    private void Ambush(TimeSpan lasts)
    {
        var objects = _run.Declared.Objects.Values;
        bool HasPacks(MediaObject resource) =>
            _run.Cluster.Running(Role.Storage).Any(machine => machine.Volume.Packs.Keys.Any(key => key.Name == resource.Metadata.Name));

        var (doing, isNow) = Random.Pick<(string, Func<bool>)>(
            ("archiving", () => Bucket.Files.Keys.Any(key => key.EndsWith("unfinished", StringComparison.Ordinal))),
            ("eviction", () => objects.Any(resource => resource.Status?.Tier == StorageTier.Archive && HasPacks(resource))),
            ("recall", () => _run.Cluster.Running<StorageNode>().Any(node => node.Recalls.Count > 0)));
        _ambush = (doing, isNow, lasts);
    }

    private void Sample()
    {
        foreach (var name in _run.Cluster.Running(Role.Interface)
            .SelectMany(machine => machine.Node.Context.Map.Objects.Values)
            .Where(entry => entry.IsCold).Select(entry => entry.Name).Distinct())
        {
            _coldAt.TryAdd(name, []);
            _coldAt[name].Add(Now);
        }

        if (Now < ChaosRun.Storm && _ambush is var (doing, isNow, lasts) && isNow())
        {
            _ambush = null;
            _run.Count($"Kills during {doing}");
            _run.Faults.CrashStorageOrControl(lasts);
        }
    }
}
