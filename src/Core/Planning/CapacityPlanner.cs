using Rondo.Core.Admission;
using Rondo.Core.Layout;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Planning;

/// <summary>A title of constant bitrate, picture and sound together.</summary>
internal sealed record PlannedTitle(Placement Placement, long BitsPerSecond, TimeSpan ChunkDuration, double OnTimeFraction = 1);

/// <param name="Binds">The resource that most refusals named; null when even the largest crowd that is tried fits.</param>
/// <param name="Shares">How much of each resource is reserved by then, where that is highest.</param>
internal sealed record Capacity(int Viewers, Resource? Binds, string? Where, IReadOnlyDictionary<Resource, double> Shares);

/// <summary>Finds how many viewers a cluster holds by offering ever larger crowds to its admission.</summary>
internal static class CapacityPlanner
{
    public const int LargestCrowd = 1 << 17;

    private const long AudioBitsPerSecond = 128_000;
    private const int FirstCrowd = 16;

    /// <summary>A run ends after this many refusals in a row, or after one part of the ramp is all refused if that is more.</summary>
    private const int RefusalsInARow = 100;
    private const int RampParts = 20;

    /// <summary>The cluster is full when it admits less than this share of a crowd.</summary>
    private const double FullBelow = 0.85;

    /// <summary>How far past the expected capacity the next crowd aims, which is also the least that a crowd grows by.</summary>
    private const double Overshoot = 1.25;
    private const double MaxGrowth = 16;

    /// <summary>Titles outlast the ramp, so that the first viewer is still playing when the last one comes.</summary>
    private const double TitleLengthInRamps = 1.5;

    /// <summary>The ramp is the time over which a crowd arrives.</summary>
    private static readonly TimeSpan ShortestRamp = TimeSpan.FromSeconds(60);

    /// <summary>Viewers choose among the titles in turn. The rules must allow no gangs.</summary>
    /// <param name="progress">Told how much of the present crowd has come.</param>
    public static async Task<Capacity> FindAsync(
        ClusterSizes sizes, IReadOnlyList<PlannedTitle> titles, Action<double> progress, CancellationToken cancel)
    {
        // Viewers who came within less than a cycle of the stripe would all want the same nodes.
        var cycle = titles.Max(title => title.ChunkDuration * title.Placement.StripeFactor);
        var ramp = cycle > ShortestRamp ? cycle : ShortestRamp;
        var timelines = titles.Select((title, index) => TimelineOf(title, index, (TitleLengthInRamps * ramp) + cycle)).ToList();
        var crowd = FirstCrowd;
        while (true)
        {
            var cluster = new LedgerCluster(sizes);
            var admitted = 0;
            var refusals = new List<Refusal>();

            // One full slot can refuse all who come during it, so only seconds of refusals show that the cluster is full.
            var maxInARow = Math.Max(RefusalsInARow, crowd / RampParts);
            var inARow = 0;
            for (var viewer = 0; viewer < crowd && inARow < maxInARow; viewer++)
            {
                cancel.ThrowIfCancellationRequested();
                cluster.Now = ramp * viewer / crowd;
                progress((double)viewer / crowd);
                var refusal = await cluster.AdmitAsync(
                    timelines[viewer % timelines.Count], sizes.Roles.Interfaces[viewer % sizes.Roles.Interfaces.Count]);
                if (refusal is null)
                {
                    admitted++;
                    inARow = 0;
                }
                else
                {
                    refusals.Add(refusal);
                    inARow++;
                }
            }

            if (admitted < FullBelow * crowd || crowd >= LargestCrowd)
            {
                var commonest = refusals.GroupBy(refusal => refusal.Resource).MaxBy(same => same.Count())?.First();
                return new(admitted, commonest?.Resource, commonest?.Where, cluster.Shares());
            }

            // Aims a little past where the fullest resource would run out. Small crowds load nodes unevenly, so err low.
            var growth = Math.Clamp(Overshoot / cluster.Shares().Values.Max(), Overshoot, MaxGrowth);
            crowd = (int)Math.Min(LargestCrowd, crowd * growth);
        }
    }

    private static PlacedTimeline TimelineOf(PlannedTitle planned, int index, TimeSpan length)
    {
        var audio = Math.Min(AudioBitsPerSecond, planned.BitsPerSecond / 8);
        var title = new Title(
            new($"title-{index}", ""),
            TimeSpan.Zero,
            [Steady(StrandKind.Video, planned.BitsPerSecond - audio), Steady(StrandKind.Audio, audio)]);
        return new(
            TimelineKey.Whole(title.Id),
            Timeline.Whole(title),
            segment => planned.Placement.NodesOf(segment.Strand.Kind, segment.Index),
            planned.OnTimeFraction);

        Strand Steady(StrandKind kind, long bitsPerSecond)
        {
            var ticks = planned.ChunkDuration.Ticks;
            var bytes = int.CreateSaturating(bitsPerSecond / 8.0 * planned.ChunkDuration.TotalSeconds);
            return new()
            {
                Id = (int)kind,
                Kind = kind,
                Timescale = (int)TimeSpan.TicksPerSecond,
                Chunks = [.. Enumerable.Range(0, (int)(length / planned.ChunkDuration) + 1).Select(chunk =>
                    new Chunk(chunk * ticks, ticks, bytes, 0))],
            };
        }
    }
}
