namespace Rondo.Packaging.Mp4;

/// <summary>RFC 6381 strings from video configuration records; ffprobe reports none.</summary>
internal static class CodecStrings
{
    /// <summary>The three bytes after the version are the profile, its constraints and the level.</summary>
    public static string Avc(BoxReader record) => $"avc1.{Convert.ToHexStringLower(record.Take(4)[1..])}";

    /// <summary>ISO/IEC 14496-15, annex E.</summary>
    public static string Hevc(BoxReader record)
    {
        var general = record.Take(2)[1];
        var compatibility = record.U32();
        var constraints = record.Take(6).TrimEnd((byte)0).ToArray();
        var level = record.U8();

        var reversed = 0u;
        for (var bit = 0; bit < 32; bit++)
        {
            reversed = (reversed << 1) | ((compatibility >> bit) & 1);
        }

        var space = (general >> 6) switch { 0 => "", 1 => "A", 2 => "B", _ => "C" };
        var tier = (general & 0x20) == 0 ? 'L' : 'H';
        var profile = general & 0x1f;
        var suffix = string.Concat(constraints.Select(part => $".{part:X2}"));
        return $"hvc1.{space}{profile}.{reversed:X}.{tier}{level}{suffix}";
    }

    public static string Av1(BoxReader record)
    {
        var fields = record.Take(3);
        var depth = (fields[2] & 0x60) switch { 0x60 => 12, 0x40 => 10, _ => 8 };
        var profile = fields[1] >> 5;
        var level = fields[1] & 0x1f;
        var tier = fields[2] >= 0x80 ? 'H' : 'M';
        return $"av01.{profile}.{level:00}{tier}.{depth:00}";
    }

    public static string Vp9(BoxReader record)
    {
        var fields = record.Take(7)[4..];
        var profile = fields[0];
        var level = fields[1];
        var depth = fields[2] >> 4;
        return $"vp09.{profile:00}.{level:00}.{depth:00}";
    }
}
