using System.Runtime.CompilerServices;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Mp4;

namespace Rondo.Packaging.Playlists;

/// <summary>
/// What manifests say of a track, worked out once, so that opening a long title costs no more than a short one.
/// </summary>
/// <param name="Periods">The positions of the segments of each period.</param>
/// <param name="Strands">Each strand that the track plays.</param>
/// <param name="KeyframePeak">The peak bit rate of its I-frame playlist.</param>
internal sealed record TrackFacts(IReadOnlyList<Range> Periods, IReadOnlyList<Strand> Strands, long KeyframePeak)
{
    private static readonly ConditionalWeakTable<Track, TrackFacts> Known = [];

    private static readonly ConditionalWeakTable<Strand, PictureFormat> Formats = [];

    public IEnumerable<string> Codecs => Strands.Select(strand => strand.Codec).Distinct();

    public static TrackFacts Of(Track track) => Known.GetValue(track, static track =>
    {
        var segments = track.Segments;

        // Periods only count up, so most tracks need not be searched.
        int[] firsts = segments[0].Period == segments[^1].Period
            ? [0]
            : [.. Enumerable.Range(0, segments.Count).Where(at => at == 0 || segments[at].Period != segments[at - 1].Period)];
        return new(
            [.. firsts.Zip([.. firsts.Skip(1), segments.Count], (first, next) => first..next)],
            [.. firsts.Select(first => segments[first].Strand).Distinct()],
            track.Kind == StrandKind.Video
                ? TimelineRates.Measure(track, segment => segment.Chunk.KeyframeLength + FragmentWriter.HeaderLength(1)).Peak
                : 0);
    });

    public static PictureFormat FormatOf(Strand strand) =>
        Formats.GetValue(strand, static strand => strand.Init.IsEmpty ? PictureFormat.Plain : InitSegment.Parse(strand.Init.Span).Picture);

    /// <summary>The CEA-608 channels that any of these pictures carries.</summary>
    public static int[] CaptionChannels(IEnumerable<Track> pictures) =>
        [.. pictures.SelectMany(track => Of(track).Strands).SelectMany(strand => strand.CaptionChannels).Distinct().Order()];

    /// <summary>A name from a user or a file, without what would end a line or is not allowed in XML.</summary>
    public static string Printable(string name) => string.Concat(name.EnumerateRunes().Select(rune =>
        System.Text.Rune.IsControl(rune) || rune.Value is 0x2028 or 0x2029 or 0xfffe or 0xffff ? " " : rune.ToString()));
}
