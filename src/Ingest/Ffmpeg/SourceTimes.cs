using System.Globalization;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Ffmpeg;

/// <summary>
/// When each track of a source starts and ends, in seconds by the source's own clock. Its header is not trusted for that.
/// </summary>
internal sealed class SourceTimes
{
    private readonly Dictionary<int, double> _firsts = [];
    private readonly Dictionary<int, double> _lasts = [];
    private readonly HashSet<int> _hiddenEnds = [];

    /// <summary>What is known of a broadcast stream's clock. Other containers have no surprises in theirs.</summary>
    public ClockSurvey Clock { get; } = new();

    /// <summary>A broadcast stream is read through. Of any other source, the ends suffice.</summary>
    public static async Task<SourceTimes> ReadAsync(
        SourceFile source, Probe probe, IReadOnlyCollection<ProbedStream> streams, CancellationToken cancel)
    {
        var times = new SourceTimes();
        if (probe.IsBroadcast)
        {
            await times.SurveyAsync(source, probe, streams, cancel);
            return times;
        }

        foreach (var packet in probe.Packets ?? [])
        {
            times.NoteStart(packet);
        }

        if (probe.Container is "mov" or "matroska")
        {
            var packets = (await Probe.EndOfAsync(source, cancel)).Packets ?? [];
            times._hiddenEnds.UnionWith(packets.Where(packet => packet.IsHidden).Select(packet => packet.StreamIndex));
            foreach (var packet in packets.Count < Probe.MaxLastPackets ? packets : [])
            {
                times.NoteEnd(packet);
            }
        }

        return times;
    }

    /// <summary>The time of a track's first keyframe; null when it is not known.</summary>
    public double? FirstOf(ProbedStream stream) => _firsts.TryGetValue(stream.Index, out var time) ? time : null;

    /// <summary>The time of a track's last frame; null when it is not known.</summary>
    public double? LastOf(ProbedStream stream) => _lasts.TryGetValue(stream.Index, out var time) ? time : null;

    /// <summary>Whether an edit list hides some of a track's last frames.</summary>
    public bool HidesEndOf(ProbedStream stream) => _hiddenEnds.Contains(stream.Index);

    private async Task SurveyAsync(SourceFile source, Probe probe, IReadOnlyCollection<ProbedStream> streams, CancellationToken cancel)
    {
        static double? Number(string text) => double.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null;

        using var tool = new ToolProcess("ffprobe",
        [
            "-v", "error", .. InputArguments.For(source, probe.SearchedLong),
            "-show_entries", "packet=stream_index,pts_time,dts_time,pos,flags", "-of", "csv=p=0",
        ]);
        using var lines = new StreamReader(tool.Output);
        var byIndex = streams.ToDictionary(stream => $"{stream.Index}");
        while (await lines.ReadLineAsync(cancel) is { } line)
        {
            if (line.Split(',') is not [var index, var present, var decode, var position, var flags, ..]
                || !byIndex.TryGetValue(index, out var stream) || Number(decode) is not { } time)
            {
                continue;
            }

            // A frame with no position shares a packet with the one before it, and its time is ffmpeg's guess.
            var steppedBack = Clock.Add(stream, time, isGuess: Number(position) is null);
            if (steppedBack)
            {
                _lasts.Remove(stream.Index);
            }

            var packet = new ProbedPacket(stream.Index, Number(present), time, 0, flags);
            NoteStart(packet);
            NoteEnd(packet);
        }

        await tool.WaitAsync(cancel);
    }

    private void NoteStart(ProbedPacket packet)
    {
        if (packet is { IsKeyframe: true, Time: { } time })
        {
            _firsts.TryAdd(packet.StreamIndex, time);
        }
    }

    private void NoteEnd(ProbedPacket packet)
    {
        if (packet is { IsHidden: false, Time: { } time })
        {
            _lasts[packet.StreamIndex] = Math.Max(time, _lasts.GetValueOrDefault(packet.StreamIndex, time));
        }
    }
}
