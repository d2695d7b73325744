using Rondo.Core.Titles;
using static Rondo.Packaging.Mp4.BoxWriter;

namespace Rondo.Packaging.Downloads;

/// <summary>Writes the start of a fragmented MP4 file: the description of its tracks, and an index to seek by.</summary>
internal static class DownloadHeader
{
    /// <summary>An index counts its entries in 16 bits.</summary>
    private const int MaxIndexEntries = ushort.MaxValue;

    private const int Milliseconds = 1000;
    private const long One = 0x1_0000;

    /// <summary>The flags of an index entry that starts with a keyframe.</summary>
    private const long StartsWithKeyframe = 0x9000_0000;

    /// <param name="pieces">The chunks in the order in which they follow.</param>
    /// <param name="zero">The media time that becomes the start of the file.</param>
    public static byte[] Write(IReadOnlyList<Strand> tracks, IReadOnlyList<DownloadPiece> pieces, TimeSpan zero)
    {
        var duration = (long)(tracks.Max(track => track.End) - zero).TotalMilliseconds;
        byte[] extends =
        [
            .. Box("mehd"u8, [.. Words(Version1), .. Long(duration)]),
            .. tracks.SelectMany((_, index) => Box("trex"u8, Words(0, index + 1, 1, 0, 0, 0))),
        ];
        byte[] movie = [.. MovieHeader(duration, tracks.Count), .. tracks.SelectMany(Track), .. Box("mvex"u8, extends)];

        // Each index gives its distance from the first chunk, so they are made last to first.
        byte[] indexes = [];
        for (var track = tracks.Count - 1; track >= 0; track--)
        {
            indexes = [.. Index(tracks[track], track + 1, pieces, zero, indexes.Length), .. indexes];
        }

        return [.. Box("ftyp"u8, [.. "iso5"u8, .. Words(0), .. "iso5iso6mp41"u8]), .. Box("moov"u8, movie), .. indexes];
    }

    /// <summary>The times, normal speed and volume, the matrix that changes nothing, and the next track's id.</summary>
    private static byte[] MovieHeader(long duration, int tracks) => Box("mvhd"u8, Words(
        0, 0, 0, Milliseconds, duration,
        One, 0x100_0000, 0, 0,
        One, 0, 0, 0, One, 0, 0, 0, 0x4000_0000,
        0, 0, 0, 0, 0, 0, tracks + 1));

    /// <summary>Every stored strand calls itself track 1.</summary>
    private static byte[] Track(Strand strand, int index)
    {
        var track = Inside(strand.Init.ToArray(), "moov/trak"u8);
        var header = Inside(track, "tkhd"u8);
        var beforeId = header[0] == 1 ? 20 : 12;
        Words(index + 1).CopyTo(header[beforeId..]);
        return Box("trak"u8, track);
    }

    /// <summary>A sidx box. Each entry runs from a chunk of this track to the next, with the other track's chunks between them.</summary>
    private static byte[] Index(Strand strand, int trackId, IReadOnlyList<DownloadPiece> pieces, TimeSpan zero, int gap)
    {
        var step = (strand.Chunks.Count + MaxIndexEntries - 1) / MaxIndexEntries;
        var listed = pieces.Where(piece => piece.TrackId == trackId && piece.Index % step == 0).ToArray();
        var entries = listed.SelectMany((piece, at) =>
        {
            var isLast = at == listed.Length - 1;
            var end = isLast ? pieces[^1].End : listed[at + 1].Offset;
            var until = isLast ? strand.Chunks[^1].Start + strand.Chunks[^1].Duration : listed[at + 1].Chunk.Start;
            return Words(end - piece.Offset, until - piece.Chunk.Start, StartsWithKeyframe);
        });
        return Box(
            "sidx"u8,
            [
                .. Words(Version1, trackId, strand.Timescale), .. Long(strand.Chunks[0].Start - strand.ToTicks(zero)),
                .. Long(gap + listed[0].Offset), .. Words(listed.Length), .. entries,
            ]);
    }
}
