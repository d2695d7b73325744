using Rondo.Api.Clusters;
using Rondo.Api.Values;
using Rondo.Core.Planning;
using Rondo.Nodes.Runtime;

namespace Rondo.Simulation.Chaos;

/// <summary>Draws a small cluster from a seed. Its disks, buffers, links or uplink run short, and its caches are often tiny.</summary>
internal static class ChaosShape
{
    public const int Copies = 2;
    public const int MinStorage = 3;
    public const int MaxStorage = 8;

    private const long SlowDisk = 1_000_000;
    private const long FastDisk = 4_000_000;
    private const long SmallBuffer = 20 << 20;
    private const long LargeBuffer = 1 << 30;
    private const long NarrowUplink = 2_500_000;
    private const long NarrowLink = 1_600_000;

    private enum Scarce
    {
        Disk,
        Buffer,
        Link,
        Uplink,
    }

    public static TitleShape Titles { get; } =
        new(Bitrate: 1e6, TimeSpan.FromSeconds(40)) { Burst = 1.3, ChunkDuration = TimeSpan.FromSeconds(4) };

    public static MediaClusterSpec DrawSpec(Random random)
    {
        var interfaces = random.Next(2, 4);
        var scarce = random.Pick(Scarce.Disk, Scarce.Disk, Scarce.Buffer, Scarce.Link, Scarce.Uplink);
        var narrow = RolePlan.For(0, scarce == Scarce.Link ? interfaces : 0, 0).Interfaces;
        return new()
        {
            // An object that has lost its status keeps the other versions that it finds.
            Deletion = new() { KeepFor = Duration.FromSeconds(10) },
            Storage = new()
            {
                Replicas = random.Pick(MinStorage, 4, 5),

                // The shorter ones also give up on nodes that then return.
                RebuildAfter = Duration.FromSeconds(random.Pick(8, 20, 60)),
                Disk = new()
                {
                    Bandwidth = new(scarce == Scarce.Disk ? SlowDisk : FastDisk),
                    Iops = 1000,

                    // Often enough that rot which no viewer meets is found before the run ends.
                    ScrubInterval = Duration.FromSeconds(60),
                },
            },
            Interface = new()
            {
                Replicas = interfaces,
                Serving = new() { Buffer = new(scarce == Scarce.Buffer ? SmallBuffer : LargeBuffer) },
            },
            Manager = new() { Replicas = random.Pick(1, 2) },
            Layout = new() { StripeFactor = random.Pick(2, MinStorage), Copies = Copies },
            Admission = new() { FailuresToTolerate = random.Pick(0, 1) },

            Playback = new()
            {
                // Chunks are large for disks this small, and need the time.
                MaxStartDelay = Duration.FromSeconds(4),

                ClaimTimeout = random.Pick<Duration?>(null, null, Duration.FromSeconds(15)),
                MaxPause = Duration.FromSeconds(30),
            },
            Cache = new()
            {
                Policy = random.Pick(CachePolicy.None, CachePolicy.None, CachePolicy.Disk, CachePolicy.Memory),
                GangWindow = Duration.FromSeconds(random.Pick(0, 2)),
                PopularStreams = random.Pick(2, 10),

                // A title takes about 5 MB, so these hold none of them, one, or all.
                Size = new(random.Pick(1L << 20, 8L << 20, 1L << 30)),
                Memory = new(random.Pick(0L, 4L << 20, 256L << 20)),
            },
            Network = new()
            {
                Links = [.. narrow.Select(name => new LinkSpec { From = $"host/{name}", To = name, Bandwidth = new(NarrowLink) })],
                Uplink = scarce == Scarce.Uplink ? new(NarrowUplink) : null,
            },
        };
    }

    /// <summary>Each limit is next to nothing, room for about one title or viewer, or as in production.</summary>
    public static NodeLimits DrawLimits(Random random)
    {
        var usual = new NodeLimits();
        return new()
        {
            IdleTitleChunks = random.Pick(0, 250, usual.IdleTitleChunks),
            IdleTimelineSegments = random.Pick(0, 150, usual.IdleTimelineSegments),
            PackIndexEntries = random.Pick(1, 30, usual.PackIndexEntries),
            RememberedViewers = random.Pick(1, 5, usual.RememberedViewers),
            UnreportedChanges = random.Pick(1, 5, usual.UnreportedChanges),
            SpareReadBytes = random.Pick(1 << 20, 4 << 20, usual.SpareReadBytes),
        };
    }

    public static T Pick<T>(this Random random, params IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];
}
