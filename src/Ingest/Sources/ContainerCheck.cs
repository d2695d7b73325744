using System.Buffers.Binary;
using System.Text;

namespace Rondo.Ingest.Sources;

/// <summary>Finds a file that was cut short from its framing alone. ffmpeg takes most such files without a warning.</summary>
internal static class ContainerCheck
{
    private const int TransportPacket = 188;
    private const byte TransportSync = 0x47;
    private const int RiffHeader = 8;

    /// <summary>A RIFF file written to a pipe has a length of at least this, as a placeholder.</summary>
    private const uint RiffPlaceholder = 0x7fff_0000;

    private const int BoxHeader = 8;

    /// <summary>A box whose length is given as 1 has its real length in the 64 bits after its type.</summary>
    private const int LargeBoxHeader = 16;

    public static async Task RequireWholeAsync(SourceFile source, CancellationToken cancel)
    {
        var needed = await NeededLengthAsync(source, cancel);
        if (needed > source.Length)
        {
            throw new IngestException(
                "SourceCutShort",
                $"{source.Shown} is cut short: it has {source.Length} bytes and needs at least {needed}", transient: source.MayGrow);
        }
    }

    /// <summary>A transport stream has no end of its own, and this is how a capture that was stopped usually ends.</summary>
    public static async Task<bool> EndsInsideTransportPacketAsync(SourceFile source, CancellationToken cancel)
    {
        var head = new byte[(2 * TransportPacket) + 1];
        await source.ReadAsync(head, 0, cancel);
        var startsWithPackets = head[0] == TransportSync && head[TransportPacket] == TransportSync && head[^1] == TransportSync;
        return startsWithPackets && source.Length % TransportPacket != 0;
    }

    /// <returns>The least length that the file's framing calls for, or 0 when it does not say.</returns>
    private static async Task<long> NeededLengthAsync(SourceFile source, CancellationToken cancel)
    {
        var head = new byte[BoxHeader];
        await source.ReadAsync(head, 0, cancel);
        if (Encoding.ASCII.GetString(head, 4, 4) is "ftyp" or "moov" or "mdat" or "wide")
        {
            return await BoxesEndAsync(source, cancel);
        }

        return head.StartsWith("RIFF"u8) ? await RiffEndAsync(source, cancel) : 0;
    }

    /// <summary>A long AVI file is several RIFF chunks.</summary>
    private static async Task<long> RiffEndAsync(SourceFile source, CancellationToken cancel)
    {
        var header = new byte[RiffHeader];
        var end = 0L;
        while (true)
        {
            var read = await source.ReadAsync(header, end, cancel);
            var length = BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(4));
            if (read != header.Length || !header.StartsWith("RIFF"u8) || length >= RiffPlaceholder)
            {
                break;
            }

            end += header.Length + length;
        }

        // Some writers count the header in the length.
        return end - header.Length;
    }

    /// <summary>Some cameras append data that is no box, so only the boxes that hold media count.</summary>
    private static async Task<long> BoxesEndAsync(SourceFile source, CancellationToken cancel)
    {
        var header = new byte[LargeBoxHeader];
        var offset = 0L;
        var type = "";
        while (offset + BoxHeader <= source.Length)
        {
            await source.ReadAsync(header, offset, cancel);
            long length = BinaryPrimitives.ReadUInt32BigEndian(header);
            if (length == 1)
            {
                length = BinaryPrimitives.ReadInt64BigEndian(header.AsSpan(BoxHeader));
            }

            type = Encoding.ASCII.GetString(header, 4, 4);
            if (length < BoxHeader || length > source.Length - offset)
            {
                var holdsMedia = length >= BoxHeader && type is "moov" or "moof" or "mdat";
                return holdsMedia ? offset + Math.Min(length, long.MaxValue - offset) : 0;
            }

            offset += length;
        }

        // A moof box must be followed by its mdat box.
        return type == "moof" ? offset + BoxHeader : 0;
    }
}
