using Rondo.Core.Titles;
using Rondo.Ingest.Planning;
using Rondo.Packaging.Mp4;

namespace Rondo.Ingest.Live;

/// <summary>Describes a live title from its first connection. It is finished like any other title once it has ended.</summary>
internal static class LiveHead
{
    /// <returns>The title without its chunks.</returns>
    public static async Task<Title> OfAsync(ObjectVersion id, FeedStart start, FeedReader reader, LiveFloor? floor, double frameRate)
    {
        var picture = StrandOf(0, StrandKind.Video, await reader.InitOfAsync(StrandKind.Video));
        var sound = StrandOf(1, StrandKind.Audio, await reader.InitOfAsync(StrandKind.Audio));
        List<Strand> strands =
        [
            picture with { FrameRate = frameRate, TranscodeReason = start.WhyEncoded ?? "" },
            sound with { Channels = Frame.SoundChannels, SampleRate = Frame.SoundTicks, TranscodeReason = "it came in a live feed" },
        ];
        if (floor?.Init is { } init)
        {
            strands.Add(StrandOf(2, StrandKind.Video, init) with { FrameRate = frameRate, TranscodeReason = Rungs.Reason });
        }

        return new(id, StepCutter.Origin, strands) { IsUnfinished = true };
    }

    private static Strand StrandOf(int id, StrandKind kind, byte[] bytes)
    {
        var init = InitSegment.Parse(bytes);
        return new()
        {
            Id = id,
            Kind = kind,
            Timescale = init.Timescale,
            Chunks = [],
            Codec = init.Codec,
            Init = bytes,
            Width = init.Width,
            Height = init.Height,
            Independent = true,
        };
    }
}
