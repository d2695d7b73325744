using Rondo.Api.Clusters;

namespace Rondo.Ingest.Planning;

/// <summary>The smaller renditions that a ladder puts below a picture.</summary>
internal static class Rungs
{
    /// <summary>Stored titles tell their rungs by this, so it never changes.</summary>
    public const string Reason = "it is a rung of the ladder";

    /// <summary>A rung is added only if its short side is at most this share of the picture's.</summary>
    private const double LargestRung = 0.8;

    /// <summary>At equal quality, the bit rate grows about as this power of the number of pixels.</summary>
    private const double RateExponent = 0.75;
    private const long LowestBitrate = 16_000;

    /// <summary>A floor gets this share of the picture's bits.</summary>
    private const double FloorShare = 0.1;

    /// <summary>About what a picture that is encoded at constant quality takes, in bits a second for each pixel.</summary>
    private const double UsualBitsPerPixel = 3;

    private static readonly (int ShortSide, long MaxBitrate)[] Steps =
        [(1080, 5_000_000), (720, 2_800_000), (480, 1_200_000), (240, 350_000)];

    /// <summary>The least bits a second at which each size is worth watching.</summary>
    private static readonly (int ShortSide, long MinBitrate)[] Floors = [(480, 700_000), (360, 350_000), (240, 80_000)];

    public static bool AnyFitBelow(int shortSide) => Fits(Steps[^1].ShortSide, shortSide);

    /// <summary>The picture and its rungs, largest first.</summary>
    /// <param name="bitrate">That of the picture as it is read; 0 when that is not known.</param>
    public static IReadOnlyList<PlannedStrand> Add(PlannedStrand top, LadderPolicy ladder, double bitrate)
    {
        var obstacle = ObstacleIn(top);
        PlannedStrand[] rungs = ladder switch
        {
            LadderPolicy.Auto => [.. StepsBelow(top, bitrate > 0 ? bitrate : top.MaxBitrate)],

            // A floor is the default, and so must not cost the source its own picture.
            LadderPolicy.Floor when obstacle is null => [.. FloorBelow(top, bitrate)],
            _ => [],
        };
        return [obstacle is null || rungs.Length == 0 ? top : top with { Reason = obstacle }, .. rungs];
    }

    public static long FloorBudget(double bitrate) => (long)Math.Min(bitrate * FloorShare, 2 * Floors[0].MinBitrate);

    /// <summary>Null when the picture is too small or too cheap for one.</summary>
    public static (PictureSize Size, long MaxBitrate)? FloorOf(PictureSize top, double bitrate)
    {
        var budget = FloorBudget(bitrate);
        var side = Array.Find(Floors, floor => floor.MinBitrate <= budget && Fits(floor.ShortSide, top.ShortSide)).ShortSide;
        return side > 0 ? (top.Within(side), budget) : null;
    }

    private static bool Fits(int rung, int shortSide) => rung <= shortSide * LargestRung;

    /// <summary>Chunks of one rendition stand in for those of another, so all must have the same codec, colour and shape.</summary>
    private static string? ObstacleIn(PlannedStrand top) => top.Stream switch
    {
        _ when !top.IsCopy => null,
        { CodecName: not "h264" } or { IsHdr: true } => "a ladder needs one codec and one range of colour",
        { Rotation: not 0 } or { PixelAspect: not 1 } => "a ladder needs upright, square pixels throughout",
        _ => null,
    };

    /// <summary>A rung must cost less than the source, however well that was compressed.</summary>
    private static IEnumerable<PlannedStrand> StepsBelow(PlannedStrand top, double bitrate) =>
        from step in Steps
        where Fits(step.ShortSide, top.Size.ShortSide)
        let scaled = bitrate * Math.Pow((double)top.Size.Within(step.ShortSide).Area / top.Size.Area, RateExponent)
        select Rung(top, step.ShortSide, Math.Clamp((long)scaled, LowestBitrate, step.MaxBitrate));

    private static IEnumerable<PlannedStrand> FloorBelow(PlannedStrand top, double bitrate)
    {
        var usual = top.Size.Area * UsualBitsPerPixel;
        var stored = bitrate > 0 && (top.IsCopy || bitrate < usual) ? bitrate : usual;
        return FloorOf(top.Size, stored) is var (size, budget) ? [top with { Reason = Reason, Size = size, MaxBitrate = budget }] : [];
    }

    private static PlannedStrand Rung(PlannedStrand top, int shortSide, long maxBitrate) =>
        top with { Reason = Reason, Size = top.Size.Within(shortSide), MaxBitrate = maxBitrate };
}
