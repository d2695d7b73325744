using System.Buffers.Binary;
using Rondo.Core.Titles;
using Rondo.Packaging.Mp4;

namespace Rondo.Packaging.Downloads;

/// <summary>One stored chunk at its place in a download.</summary>
/// <param name="Offset">From the end of the header.</param>
internal readonly record struct DownloadPiece(Strand Strand, int Index, int TrackId, long Offset)
{
    public Chunk Chunk => Strand.Chunks[Index];

    public long End => Offset + Chunk.Length;
}

/// <summary>
/// A picture and a sound as one MP4 file. Each chunk keeps its length, so any range of bytes can be sent with no read of the others.
/// </summary>
internal sealed class DownloadFile
{
    private readonly DownloadPiece[] _pieces;
    private readonly TimeSpan _zero;

    public DownloadFile(IReadOnlyList<Strand> tracks)
    {
        var chunks = tracks
            .SelectMany((strand, track) => strand.Chunks.Select((_, index) => new DownloadPiece(strand, index, track + 1, 0)))
            .OrderBy(piece => piece.Strand.ToTime(piece.Chunk.Start));
        _pieces = [.. chunks];
        for (var at = 1; at < _pieces.Length; at++)
        {
            _pieces[at] = _pieces[at] with { Offset = _pieces[at - 1].End };
        }

        // A decoding time cannot be negative, and reordered frames are decoded before the first one shows.
        _zero = tracks.Min(strand => strand.ToTime(strand.Chunks[0].Start - strand.Chunks[0].Lead));
        Header = DownloadHeader.Write(tracks, _pieces, _zero);
    }

    public byte[] Header { get; }

    public long Length => Header.Length + _pieces[^1].End;

    /// <summary>The chunks that hold a range of the file's bytes, with their numbers in the file.</summary>
    public IEnumerable<(int Number, DownloadPiece Piece)> Within(long start, long end) =>
        _pieces.Index().Where(item => Header.Length + item.Item.End > start && Header.Length + item.Item.Offset < end);

    /// <summary>What takes the place of a stored chunk's first bytes: its moof box, with the file's numbers and times.</summary>
    public byte[] HeadOf(int number, ReadOnlySpan<byte> stored)
    {
        const int versionAndFlags = 4;
        var piece = _pieces[number];
        var moof = stored[..BinaryPrimitives.ReadInt32BigEndian(stored)].ToArray();
        BinaryPrimitives.WriteInt32BigEndian(BoxWriter.Inside(moof, "moof/mfhd"u8)[versionAndFlags..], number + 1);
        BinaryPrimitives.WriteInt32BigEndian(BoxWriter.Inside(moof, "moof/traf/tfhd"u8)[versionAndFlags..], piece.TrackId);

        var time = BoxWriter.Inside(moof, "moof/traf/tfdt"u8)[versionAndFlags..];
        var decode = time.Length == sizeof(long) ? BinaryPrimitives.ReadInt64BigEndian(time) : BinaryPrimitives.ReadUInt32BigEndian(time);
        BoxWriter.Long(Math.Max(0, decode - piece.Strand.ToTicks(_zero))).AsSpan(^time.Length).CopyTo(time);
        return moof;
    }
}
