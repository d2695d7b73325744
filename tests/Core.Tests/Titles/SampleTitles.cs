using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Titles;

/// <summary>Titles shaped like ingested ones: sound starts a frame early and is cut at other moments than the picture.</summary>
internal static class SampleTitles
{
    /// <param name="videoRates">Bits a second of each rendition; none for a title of sound alone.</param>
    /// <param name="sounds">The language of each audio strand.</param>
    public static Title Make(
        string name, int seconds, int[]? videoRates = null, string[]? sounds = null, string[]? subtitles = null)
    {
        var origin = TimeSpan.FromMicroseconds(9_978_666);
        var sound = Cut(StrandKind.Audio, 48_000, 478_976, 96_256, seconds, 32_000) with { Codec = "mp4a.40.2" };
        var text = Cut(StrandKind.Text, 1_000_000, 9_978_666, long.MaxValue / 2, seconds, 100);
        Strand[] strands =
        [
            .. (videoRates ?? [1_000_000]).Select(rate => Cut(StrandKind.Video, 90_000, 900_000, 180_000, seconds, rate / 4)),
            .. (sounds ?? [""]).Select(language => sound with { Language = language, Name = language }),
            .. (subtitles ?? []).Select(language => text with { Language = language, Name = language }),
        ];
        return new(new(name, "v1"), origin, [.. strands.Select((strand, id) => strand with { Id = id })]);
    }

    private static Strand Cut(StrandKind kind, int timescale, long first, long step, int seconds, int bytes)
    {
        var chunks = new List<Chunk>();
        for (var (start, end) = (first, (10L + seconds) * timescale); start < end; start += step)
        {
            chunks.Add(new(start, Math.Min(step, end - start), bytes, 0));
        }

        return new() { Id = 0, Kind = kind, Timescale = timescale, Chunks = chunks };
    }
}
