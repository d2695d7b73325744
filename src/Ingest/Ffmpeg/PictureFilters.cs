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

        // From 7.1 on, ffmpeg converts to the output's matrix, and takes a picture that has no tag for BT.601 whatever its size.
        var ownMatrix = Known(stream.ColorSpace, Matrices) ?? UsualMatrix(stream.Height);
        if (!isRgb && !stream.IsHdr)
        {
            filters.Add($"setparams=colorspace={ownMatrix}");
        }

        var conversion = isRgb ? ":out_color_matrix=bt709:flags=bicubic+accurate_rnd+full_chroma_int" : "";
        filters.Add($"scale={Fit(strand.Size)}:out_range=tv{conversion}");
        if (stream.IsHdr)
        {
            filters.Add(ToneMap(stream.ColorTransfer, stream.ColorPrimaries, stream.ColorSpace));
        }

        filters.Add($"format=yuv420p,pad={strand.Size.Width}:{strand.Size.Height}:-1:-1,setsar=1");

        // Untagged renditions would be taken for different colours by their size.
        var matrix = isRgb || stream.IsHdr ? Bt709 : ownMatrix;
        var primaries = stream.IsHdr ? Bt709 : Known(stream.ColorPrimaries, Primaries) ?? Bt709;

        // An encoder of ffmpeg 5.1 takes its tags from the options, and a later one from the frames.
        filters.Add($"setparams=range=tv:colorspace={matrix}:color_primaries={primaries}:color_trc={Bt709}");
        return $"-vf {string.Join(',', filters)} -color_range tv -colorspace {matrix} -color_primaries {primaries} -color_trc {Bt709}";
    }

    /// <summary>What players take a picture with no tags for.</summary>
    public static string UsualMatrix(int height) => height >= HighDefinition ? Bt709 : Bt601;

    private static string? Known(string? name, string[] names) => names.Contains(name) ? name : null;

    /// <summary>The largest picture of the input's shape that fits. ffmpeg works it out again if the input changes size.</summary>
    private static string Fit(PictureSize size)
    {
        var same = Invariant($"lt(abs(dar*{size.Height}/{size.Width}-1),{SameShape})");
        var width = $"if({same},{size.Width},min({size.Width},2*round({size.Height}*dar/2)))";
        var height = $"if({same},{size.Height},min({size.Height},2*round({size.Width}/dar/2)))";
        return $"w='{width}':h='{height}'";
    }

    /// <summary>Both ways leave ordinary tones as they are. The Mobius curve compresses highlights, and the scaler clips them.</summary>
    public static string ToneMap(string? transfer, string? primaries = null, string? matrix = null)
    {
        primaries = Known(primaries, Primaries) ?? "bt2020";
        matrix = Known(matrix, Matrices) ?? "bt2020nc";
        return FfmpegBuild.HasZscale
            ? $"zscale=tin={transfer}:pin={primaries}:min={matrix}:rin=tv:t=linear:npl={ReferenceWhite},format=gbrpf32le,"
                + "zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=bt709:m=bt709:r=tv"
            : $"scale=in_transfer={transfer}:in_primaries={primaries}:in_color_matrix={matrix}:in_range=tv"
                + ":out_transfer=bt709:out_primaries=bt709:out_color_matrix=bt709:out_range=tv:intent=relative_colorimetric";
    }
}
