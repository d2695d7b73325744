using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;

namespace Rondo.Ingest.Planning;

/// <summary>Decides how each sound is stored. Every sound has a strand of AAC, which all players take.</summary>
internal static class SoundPlanner
{
    /// <summary>An encoder's priming is hidden by an edit list too, but it is silent, and shorter than this.</summary>
    private const double MaxPrimingSeconds = 0.15;

    /// <summary>An MP3 track with a lower sample rate is transcoded, and no copy is kept.</summary>
    private const int MinMp3SampleRate = 16_000;

    private const int CdSampleRate = 44_100;
    private const int DefaultSampleRate = 48_000;
    private const int Stereo = 2;
    private const int Surround = 6;

    /// <summary>The sounds of a file, as they are. Broadcast MXF keeps each channel in a track, so those are taken in pairs.</summary>
    public static IEnumerable<PlannedStrand> SoundsOf(MediaInput input)
    {
        var sounds = input.Tracks.Sounds;
        var paired = input.Probe.Container == "mxf" && sounds.All(stream => stream.Channels == 1);
        return sounds.Chunk(paired ? Stereo : 1).Select(streams => new PlannedStrand(StrandKind.Audio, input, streams[0])
        {
            RightChannel = streams.ElementAtOrDefault(1),
            Channels = streams.Sum(stream => stream.Channels),
            SampleRate = streams[0].SampleRate,
        });
    }

    public static PlannedStrand[] Plan(PlannedStrand sound)
    {
        var stream = sound.Stream;
        var hiddenSeconds = sound.Input.Probe.PacketsOf(stream).Where(packet => packet.IsHidden).Sum(packet => packet.DurationTime);
        return stream switch
        {
            _ when sound.RightChannel is not null => [AsAac(sound, "two mono tracks were joined")],
            _ when hiddenSeconds > MaxPrimingSeconds => [AsAac(sound, "a copy would play sound that its edit list hides")],
            { CodecName: "aac", Profile: "LC" or "HE-AAC" or "HE-AACv2" or "xHE-AAC" or null } => [sound],
            { CodecName: "ac3" or "eac3" or "opus" } or { CodecName: "mp3", SampleRate: >= MinMp3SampleRate } =>
                [AsAac(sound, $"added beside the {stream.CodecName} track, which some browsers cannot play", Stereo), sound],
            _ => [AsAac(sound, $"players cannot play {CodecOf(stream)}")],
        };
    }

    public static PlannedStrand AsAac(PlannedStrand sound, string reason, int maxChannels = Surround) => sound with
    {
        Reason = reason,
        Channels = Math.Min(sound.Channels, maxChannels) switch { 1 => 1, < Surround => Stereo, _ => Surround },
        SampleRate = sound.SampleRate is CdSampleRate ? CdSampleRate : DefaultSampleRate,
    };

    private static string CodecOf(ProbedStream stream) => $"{stream.CodecName} {stream.Profile}".TrimEnd();
}
