using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Sources;
using static System.FormattableString;

namespace Rondo.Ingest.Planning;

/// <summary>One file that ffmpeg reads, and what is known of it.</summary>
internal sealed record MediaInput(SourcePart Part, Probe Probe, ChosenTracks Tracks, SourceTimes Times)
{
    /// <summary>With an offset of exactly zero, ffmpeg picks a start of its own for a transport stream.</summary>
    private const double OneMicrosecond = 1e-6;

    public SourceFile File => Part.File;

    /// <summary>The time by its own clock at which the title starts.</summary>
    public double Zero { get; init; }

    /// <summary>Whether it is a capture that was stopped inside a packet, so that its last frames are not whole.</summary>
    public bool EndsMidPacket { get; init; }

    public bool IsCapture => Part.IsWholeSource && (Probe.IsBroadcast || Probe.Container == "flv" || Probe.Format?.Duration is 0);

    /// <summary>Whether its picture can be decoded from a point on, at little more than the cost of what follows that.</summary>
    public bool CanSeek => Probe.Container is "mov" or "matroska" or "mxf" && !IsCapture && !File.IsDownloaded
        && Probe.PacketsOf(Tracks.Picture!).Count(packet => packet.IsKeyframe) > 1;

    /// <summary>When its own tracks start. The other programmes of a transport stream have clocks of their own.</summary>
    public double Start => (Probe.IsBroadcast ? Tracks.Timed.Min(stream => stream.StartTime) : null) ?? FileStart;

    private double FileStart => Probe.Format?.StartTime ?? 0;

    /// <param name="outputs">Those of the run, from this file or from others.</param>
    /// <param name="skip">Seconds from the title's start that need not be decoded. What is decoded keeps its time.</param>
    public string[] Arguments(IEnumerable<PlannedStrand> outputs, double skip = 0)
    {
        // Told not to guess times, ffmpeg also finds no start of the file to count from.
        var guesses = !Times.Clock.MisleadsGuesses;
        var seek = skip > 0 ? Math.Round(skip + Zero - FileStart, 3) : 0;
        var offset = (guesses ? StartFor(outputs) : 0) - Zero + seek + (Probe.IsBroadcast ? OneMicrosecond : 0);
        string[] flags = guesses ? [] : ["-fflags", "+nofillin"];
        string[] seeking = skip > 0 ? ["-noaccurate_seek", "-ss", Invariant($"{seek}")] : [];
        return [.. flags, .. seeking, "-itsoffset", Invariant($"{offset:0.000000}"), .. InputArguments.For(File, Probe.SearchedLong)];
    }

    /// <summary>Where a moment of this file lands in the strands' time.</summary>
    public double? ToMediaTime(double? time) => time - Zero + OutputArguments.Offset.TotalSeconds;

    /// <summary>The time that ffmpeg takes for the file's start.</summary>
    private double StartFor(IEnumerable<PlannedStrand> outputs)
    {
        var first = outputs.Where(output => output.Input == this).Min(output => output.Stream.StartTime);
        return Probe.IsBroadcast && first > FileStart && FfmpegBuild.CountsFromTracksInUse ? first.Value : FileStart;
    }
}
