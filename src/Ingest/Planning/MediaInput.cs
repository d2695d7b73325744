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
    public bool EndsMidPacket => Probe.Container == "mpegts" && ContainerCheck.EndsInsideTransportPacket(File);

    /// <summary>When its own tracks start. The other programmes of a transport stream have clocks of their own.</summary>
    public double Start => (Probe.IsBroadcast ? Tracks.Timed.Min(stream => stream.StartTime) : null) ?? FileStart;

    public string[] Arguments
    {
        get
        {
            // Told not to guess times, ffmpeg also finds no start of the file to count from.
            var guesses = !Times.Clock.MisleadsGuesses;
            var offset = (guesses ? FileStart : 0) - Zero + (Probe.IsBroadcast ? OneMicrosecond : 0);
            string[] flags = guesses ? [] : ["-fflags", "+nofillin"];
            return [.. flags, "-itsoffset", Invariant($"{offset:0.000000}"), .. InputArguments.For(File, Probe.SearchedLong)];
        }
    }

    private double FileStart => Probe.Format?.StartTime ?? 0;

    /// <summary>Where a moment of this file lands in the strands' time.</summary>
    public double? ToMediaTime(double? time) => time - Zero + OutputArguments.Offset.TotalSeconds;
}
