using System.Text;

namespace Rondo.Media.Mp4;

/// <summary>What the init segment of one track says.</summary>
/// <param name="Codec">The RFC 6381 string.</param>
/// <param name="Configuration">The codec's own configuration record.</param>
internal sealed record InitSegment(int Timescale, string Codec, int Width, int Height, byte[] Configuration)
{
    private const int VisualFields = 78;
    private const int AudioFields = 28;

    /// <exception cref="InvalidDataException">It is malformed, or of a codec that Rondo does not store.</exception>
    public static InitSegment Parse(ReadOnlySpan<byte> bytes)
    {
        var media = new BoxReader(bytes).Find("moov"u8).Find("trak"u8).Find("mdia"u8);
        var header = media.Find("mdhd"u8);
        header.Take(header.U8() == 1 ? 19 : 11);
        var timescale = header.U32() is > 0 and <= int.MaxValue and var ticks
            ? (int)ticks
            : throw new InvalidDataException("the track's timescale is out of range");

        var entries = media.Find("minf"u8).Find("stbl"u8).Find("stsd"u8).After(8);
        var entry = entries.Next(out var type);
        return Encoding.ASCII.GetString(type) switch
        {
            "avc1" => Visual(timescale, entry, "avcC"u8, CodecStrings.Avc),
            "hvc1" => Visual(timescale, entry, "hvcC"u8, CodecStrings.Hevc),
            "av01" => Visual(timescale, entry, "av1C"u8, CodecStrings.Av1),
            "vp09" => Visual(timescale, entry, "vpcC"u8, CodecStrings.Vp9),
            "mp4a" => Mpeg4Audio(timescale, entry.After(AudioFields).Find("esds"u8).After(4)),
            "ac-3" => new(timescale, "ac-3", 0, 0, []),
            "ec-3" => new(timescale, "ec-3", 0, 0, []),
            "Opus" => new(timescale, "opus", 0, 0, []),
            _ => throw new InvalidDataException($"the sample entry 0x{Convert.ToHexString(type)} is not one that players take"),
        };
    }

    private static InitSegment Visual(int timescale, BoxReader entry, ReadOnlySpan<byte> box, Func<BoxReader, string> codecOf)
    {
        var size = entry.After(24);
        var configuration = entry.After(VisualFields).Find(box);
        return new(timescale, codecOf(configuration), size.U16(), size.U16(), configuration.Rest.ToArray());
    }

    private static InitSegment Mpeg4Audio(int timescale, BoxReader descriptors)
    {
        var decoder = Descriptor(Descriptor(descriptors, 3).After(3), 4);
        var objectType = decoder.U8();
        if (objectType != 0x40)
        {
            return new(timescale, $"mp4a.{objectType:X2}", 0, 0, []);
        }

        var specific = Descriptor(decoder.After(12), 5);
        var configuration = specific.Rest.ToArray();
        var bits = specific.U16();
        var audioType = bits >> 11 == 31 ? 32 + ((bits >> 5) & 63) : bits >> 11;
        return new(timescale, $"mp4a.40.{audioType}", 0, 0, configuration);
    }

    private static BoxReader Descriptor(BoxReader reader, byte tag)
    {
        if (reader.U8() != tag)
        {
            throw new InvalidDataException($"the esds box lacks descriptor {tag}");
        }

        var length = 0;
        for (var (read, more) = (0, true); more && read < 4; read++)
        {
            var part = reader.U8();
            length = (length << 7) | (part & 0x7f);
            more = part >= 0x80;
        }

        return new(reader.Take(length));
    }
}
