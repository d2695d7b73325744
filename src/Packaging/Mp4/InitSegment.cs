using System.Text;

namespace Rondo.Packaging.Mp4;

/// <summary>What the init segment of one track says.</summary>
/// <param name="Codec">The RFC 6381 string.</param>
/// <param name="Configuration">The codec's own configuration record.</param>
internal sealed record InitSegment(int Timescale, string Codec, int Width, int Height, byte[] Configuration)
{
    // The bytes of fixed fields that are skipped in each box or descriptor (ISO/IEC 14496-12 and 14496-1).
    public const int BeforeSampleEntries = 8;
    public const int VisualFields = 78;
    private const int VersionAndFlags = 4;
    private const int BeforeTimescaleVersion0 = 11;
    private const int BeforeTimescaleVersion1 = 19;
    private const int BeforeWidth = 24;
    private const int AudioFields = 28;
    private const int StreamFields = 3;
    private const int DecoderFields = 12;

    private const byte StreamTag = 3;
    private const byte DecoderTag = 4;
    private const byte DecoderSpecificTag = 5;
    private const int MaxLengthBytes = 4;
    private const int Mpeg4AudioObjectType = 0x40;

    /// <summary>The five-bit audio type that says that the real one, less 32, is in the next six bits.</summary>
    private const int EscapeAudioType = 31;

    public PictureFormat Picture { get; init; } = PictureFormat.Plain;

    /// <exception cref="InvalidDataException">It is malformed, or of a codec that Rondo does not store.</exception>
    public static InitSegment Parse(ReadOnlySpan<byte> bytes)
    {
        var track = new BoxReader(bytes).Find("moov"u8).Find("trak"u8);
        var media = track.Find("mdia"u8);
        var header = media.Find("mdhd"u8);
        var version = header.U8();
        header.Take(version == 1 ? BeforeTimescaleVersion1 : BeforeTimescaleVersion0);
        var ticks = header.U32();
        if (ticks is 0 or > int.MaxValue)
        {
            throw new InvalidDataException("the track's timescale is out of range");
        }

        var timescale = (int)ticks;
        var entries = media.Find("minf"u8).Find("stbl"u8).Find("stsd"u8).After(BeforeSampleEntries);
        var entry = entries.Next(out var type);
        return Encoding.ASCII.GetString(type) switch
        {
            "avc1" => Visual(timescale, track, entry, "avcC"u8, CodecStrings.Avc),
            "hvc1" => Visual(timescale, track, entry, "hvcC"u8, CodecStrings.Hevc),
            "av01" => Visual(timescale, track, entry, "av1C"u8, CodecStrings.Av1),
            "vp09" => Visual(timescale, track, entry, "vpcC"u8, CodecStrings.Vp9),
            "mp4a" => Mpeg4Audio(timescale, entry.After(AudioFields).Find("esds"u8).After(VersionAndFlags)),
            "ac-3" => new(timescale, "ac-3", 0, 0, []),
            "ec-3" => new(timescale, "ec-3", 0, 0, []),
            "Opus" => new(timescale, "opus", 0, 0, []),
            _ => throw new InvalidDataException($"the sample entry 0x{Convert.ToHexString(type)} is not one that players take"),
        };
    }

    private static InitSegment Visual(
        int timescale, BoxReader track, BoxReader entry, ReadOnlySpan<byte> box, Func<BoxReader, string> codecOf)
    {
        var size = entry.After(BeforeWidth);
        var configuration = entry.After(VisualFields).Find(box);
        var width = size.U16();
        var height = size.U16();
        return new(timescale, codecOf(configuration), width, height, configuration.Rest.ToArray())
        {
            Picture = PictureFormat.Read(track.Find("tkhd"u8), entry.After(VisualFields)),
        };
    }

    private static InitSegment Mpeg4Audio(int timescale, BoxReader descriptors)
    {
        var stream = Descriptor(descriptors, StreamTag);
        var decoder = Descriptor(stream.After(StreamFields), DecoderTag);
        var objectType = decoder.U8();
        if (objectType != Mpeg4AudioObjectType)
        {
            return new(timescale, $"mp4a.{objectType:X2}", 0, 0, []);
        }

        var specific = Descriptor(decoder.After(DecoderFields), DecoderSpecificTag);
        var configuration = specific.Rest.ToArray();
        var bits = specific.U16();
        var audioType = bits >> 11;
        if (audioType == EscapeAudioType)
        {
            audioType = 32 + ((bits >> 5) & 63);
        }

        return new(timescale, $"mp4a.40.{audioType}", 0, 0, configuration);
    }

    private static BoxReader Descriptor(BoxReader reader, byte tag)
    {
        var found = reader.U8();
        if (found != tag)
        {
            throw new InvalidDataException($"the esds box lacks descriptor {tag}");
        }

        // Each byte gives seven bits of the length, and its top bit says whether another follows.
        var length = 0;
        var more = true;
        for (var read = 0; more && read < MaxLengthBytes; read++)
        {
            var part = reader.U8();
            length = (length << 7) | (part & 0x7f);
            more = part >= 0x80;
        }

        return new(reader.Take(length));
    }
}
