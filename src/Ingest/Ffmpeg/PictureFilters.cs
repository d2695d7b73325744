using Rondo.Ingest.Planning;
using static System.FormattableString;

namespace Rondo.Ingest.Ffmpeg;

/// <summary>The filters and colour tags that make any picture progressive, of one size, with square pixels and standard colour.</summary>
internal static class PictureFilters
{
    private const string Bt709 = "bt709";
    private const string Bt601 = "smpte170m";

    /// <summary>Players take an untagged picture of at least this height for BT.709, and a smaller one for BT.601.</summary>
    private const int HighDefinition = 720;

    /// <summary>A shape that differs by less than this share is stretched to fit, since bars of a pixel or two look worse.</summary>
    private const double SameShape = 0.02;

    /// <summary>The brightness of white paper in HDR, in candelas a square metre (ITU-R BT.2408). It becomes SDR's white.</summary>
    private const int ReferenceWhite = 203;

    private static readonly string[] RgbFormats = ["rgb", "bgr", "gbr", "pal8"];
    private static readonly string[] Matrices = [Bt709, Bt601, "bt470bg", "smpte240m", "bt2020nc"];
    private static readonly string[] Primaries = [Bt709, Bt601, "bt470bg", "bt470m", "smpte240m", "bt2020", "smpte432"];

    public static string For(PlannedStrand strand, IEnumerable<string> choosing)
    {
        var stream = strand.Stream;
        var isRgb = RgbFormats.Any(name => stream.PixFmt?.Contains(name, StringComparison.Ordinal) == true);
        var filters = new List<string>();
        if (stream.IsInterlaced)
        {
            filters.Add("bwdif=mode=send_field:deint=interlaced");
        }

        if (strand.SteadyRate is { } rate)
        {
            filters.Add($"fps={rate}");
        }

        filters.AddRange(choosing);
        var conversion = isRgb ? ":out_color_matrix=bt709:flags=bicubic+accurate_rnd+full_chroma_int" : "";
        filters.Add($"scale={Fit(strand.Size)}:out_range=tv{conversion}");
        if (stream.IsHdr)
        {
            filters.Add(ToneMap(stream.ColorTransfer, stream.ColorPrimaries, stream.ColorSpace));
        }

        filters.Add($"format=yuv420p,pad={strand.Size.Width}:{strand.Size.Height}:-1:-1,setsar=1");

        // Untagged renditions would be taken for different colours by their size.
        var usual = stream.Height >= HighDefinition ? Bt709 : Bt601;
        var matrix = isRgb || stream.IsHdr ? Bt709 : Known(stream.ColorSpace, Matrices) ?? usual;
        var primaries = stream.IsHdr ? Bt709 : Known(stream.ColorPrimaries, Primaries) ?? Bt709;
        return $"-vf {string.Join(',', filters)} -color_range tv -colorspace {matrix} -color_primaries {primaries} -color_trc {Bt709}";
    }

    private static string? Known(string? name, string[] names) => names.Contains(name) ? name : null;

    /// <summary>The largest picture of the input's shape that fits. ffmpeg works it out again if the input changes size.</summary>
    private static string Fit(PictureSize size)
    {
        var same = Invariant($"lt(abs(dar*{size.Height}/{size.Width}-1),{SameShape})");
        var width = $"if({same},{size.Width},min({size.Width},2*round({size.Height}*dar/2)))";
        var height = $"if({same},{size.Height},min({size.Height},2*round({size.Width}/dar/2)))";
        return $"w='{width}':h='{height}'";
    }

    /// <summary>The Mobius curve leaves ordinary tones as they are, and compresses only highlights.</summary>
    public static string ToneMap(string? transfer, string? primaries = null, string? matrix = null) =>
        $"zscale=tin={transfer}:pin={Known(primaries, Primaries) ?? "bt2020"}"
        + $":min={Known(matrix, Matrices) ?? "bt2020nc"}:rin=tv:t=linear:npl={ReferenceWhite},format=gbrpf32le,"
        + "zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=bt709:m=bt709:r=tv";
}
