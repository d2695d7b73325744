using System.Buffers.Binary;
using System.Text;
using Microsoft.Win32.SafeHandles;
using Rondo.Media.Ingest;

namespace Rondo.Media.Sources;

/// <summary>Finds a file that was cut short from its framing alone. ffmpeg takes most such files without a word.</summary>
internal static class ContainerCheck
{
    private const int TransportPacket = 188;

    public static void RequireWhole(SourceFile source)
    {
        using var file = File.OpenHandle(source.Path);
        Span<byte> head = stackalloc byte[(2 * TransportPacket) + 1];
        RandomAccess.Read(file, head, 0);
        var needed = Encoding.ASCII.GetString(head[4..8]) is "ftyp" or "moov" or "mdat" or "wide" ? BoxesEnd(file, source.Length)
            : head.StartsWith("RIFF"u8) ? RiffEnd(file)
            : head[0] == 0x47 && head[TransportPacket] == 0x47 && head[2 * TransportPacket] == 0x47
                ? (source.Length + TransportPacket - 1) / TransportPacket * TransportPacket
            : 0;
        if (needed > source.Length)
        {
            throw new IngestException(
                "SourceCutShort",
                $"{source.Shown} is cut short: it has {source.Length} bytes and needs at least {needed}", transient: true);
        }
    }

    /// <summary>A long AVI file is several RIFF chunks. A file written to a pipe has a huge placeholder for its length.</summary>
    private static long RiffEnd(SafeFileHandle file)
    {
        Span<byte> header = stackalloc byte[8];
        var end = 0L;
        while (RandomAccess.Read(file, header, end) == header.Length && header.StartsWith("RIFF"u8)
            && BinaryPrimitives.ReadUInt32LittleEndian(header[4..]) is < 0x7fff_0000 and var length)
        {
            end += header.Length + length;
        }

        // Some writers count the header in the length.
        return end - header.Length;
    }

    /// <summary>Some cameras append data that is no box, so only the boxes that hold media count.</summary>
    private static long BoxesEnd(SafeFileHandle file, long fileLength)
    {
        Span<byte> header = stackalloc byte[16];
        var offset = 0L;
        var type = "";
        while (offset + 8 <= fileLength)
        {
            RandomAccess.Read(file, header, offset);
            long length = BinaryPrimitives.ReadUInt32BigEndian(header);
            length = length == 1 ? BinaryPrimitives.ReadInt64BigEndian(header[8..]) : length;
            type = Encoding.ASCII.GetString(header[4..8]);
            if (length < 8 || length > fileLength - offset)
            {
                return length >= 8 && type is "moov" or "moof" or "mdat" ? offset + Math.Min(length, long.MaxValue - offset) : 0;
            }

            offset += length;
        }

        return type == "moof" ? offset + 8 : 0;
    }
}
