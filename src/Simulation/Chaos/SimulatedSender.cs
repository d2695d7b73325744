using Rondo.Control.Live;
using Rondo.Core;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Live;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>A sender and its receiver. It has no frames to cut, but its steps go through the real writer to the real nodes.</summary>
/// <param name="bitrate">Of the picture, which varies by a fifth.</param>
internal sealed class SimulatedSender(SimulatedCluster cluster, string name, double bitrate)
{
    public const string NodeName = "receiver";
    public const double SoundBitrate = 128e3;

    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    private readonly MachineClock _clock = cluster.NewClock();
    private SimulatedProcess? _process;

    /// <summary>It stops at the first step from then on.</summary>
    public TimeSpan Until { get; set; } = TimeSpan.MaxValue;

    /// <summary>The version that it last wrote to, and how many steps that was then known to have.</summary>
    public (PackLabel Label, int Steps)? Written { get; private set; }

    /// <summary>The longest that a step has taken, from its last frame until it was listed.</summary>
    public TimeSpan LongestWrite { get; private set; }

    /// <summary>Why it was last refused or cut off.</summary>
    public string? Refusal { get; private set; }

    /// <summary>As on Kubernetes, the receiver has the newest map of any storage node.</summary>
    private ClusterMap Map =>
        cluster.Running(Role.Storage).Select(machine => machine.Node.Context.Map).MaxBy(map => map.Number) ?? ClusterMap.None;

    /// <summary>Starts the receiver's process, in place of any earlier one.</summary>
    public void Start()
    {
        Crash();
        var process = new SimulatedProcess(NodeName, cluster.Time);
        _process = process;
        process.Loop.Start(() => KeepSendingAsync(process));
    }

    public void Crash() => _process?.Crash();

    private async Task KeepSendingAsync(SimulatedProcess process)
    {
        while (cluster.Time.Now < Until || Written is null)
        {
            if (Map.Objects.GetValueOrDefault(name)?.Live is { IsEnding: false } live)
            {
                try
                {
                    await SendAsync(live, new(live.Label, () => Map, cluster.Wire.ChannelsOf(process), _clock));
                }
                catch (IngestException error)
                {
                    Refusal = error.Message;
                }
            }
            else if (cluster.Time.Now > Until && !Map.Objects.ContainsKey(name))
            {
                return;
            }

            await Task.Delay(RetryPause, _clock);
        }
    }

    private async Task SendAsync(LiveRecord live, StepWriter writer)
    {
        await writer.OpenAsync(live, CancellationToken.None);
        var lasts = TimeSpan.FromMilliseconds(live.ChunkMs);
        writer.Head ??= HeadOf(live.Label.Id.ToVersion()).ToRecord();
        for (var due = cluster.Time.Now + lasts; due < Until || writer.Last is null; due += lasts)
        {
            await Task.Delay(TimeSpan.Max(TimeSpan.Zero, due - cluster.Time.Now), _clock);
            if (Map.BroadcastOf(live.Label.Id.ToVersion()) is not { IsEnding: false })
            {
                return;
            }

            var start = StepCutter.Origin + (lasts * (writer.Last?.Index + 1 ?? 0));
            var rate = bitrate * (0.8 + (0.4 * cluster.Random.NextDouble()));
            var step = new CutStep([ChunkOf(Frame.PictureTicks, rate), ChunkOf(Frame.SoundTicks, SoundBitrate)], IsOpen: false);
            await writer.WriteAsync(step, _clock.GetUtcNow() - (start + lasts - StepCutter.Origin), CancellationToken.None);

            // A node that has been away may still take a step after the others have ended it. That is past the end, and no loss.
            var hasEnded = Map.BroadcastOf(live.Label.Id.ToVersion()) is not { IsEnding: false };
            Written = hasEnded ? Written : (live.Label, writer.Last!.Index + 1);
            LongestWrite = TimeSpan.Max(LongestWrite, cluster.Time.Now - due);

            (Chunk, byte[]) ChunkOf(int ticks, double bits)
            {
                var length = (int)(bits / 8 * lasts.TotalSeconds);
                var checksum = (ulong)cluster.Random.NextInt64();
                var chunk = new Chunk((long)(start.TotalSeconds * ticks), (long)(lasts.TotalSeconds * ticks), length, checksum);
                return (chunk, SimulatedRecordings.StandIn(length));
            }
        }
    }

    private static Title HeadOf(ObjectVersion id) => new(id, StepCutter.Origin,
    [
        new() { Id = 0, Kind = StrandKind.Video, Timescale = Frame.PictureTicks, Chunks = [] },
        new() { Id = 1, Kind = StrandKind.Audio, Timescale = Frame.SoundTicks, Chunks = [] },
    ]);
}
