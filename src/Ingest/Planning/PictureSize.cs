using Rondo.Ingest.Ffmpeg;

namespace Rondo.Ingest.Planning;

/// <summary>A picture's size in square pixels, upright. H.264 needs both sides to be even.</summary>
internal readonly record struct PictureSize(int Width, int Height)
{
    public int ShortSide => Math.Min(Width, Height);

    public long Area => (long)Width * Height;

    /// <summary>The size at which a track is shown.</summary>
    public static PictureSize Of(ProbedStream stream)
    {
        var stretched = Math.Min(stream.Width * stream.PixelAspect, IngestLimits.PictureSide);
        var width = stream.PixelAspect == 1 ? EvenBelow(stream.Width) : NearestEven(stretched);
        var height = EvenBelow(stream.Height);
        return Math.Abs(stream.Rotation % 180) == 90 ? new(height, width) : new(width, height);
    }

    /// <summary>The same shape with a short side of at most this.</summary>
    public PictureSize Within(int shortSide)
    {
        var scale = Math.Min(1, (double)EvenBelow(shortSide) / ShortSide);
        return new(NearestEven(Width * scale), NearestEven(Height * scale));
    }

    private static int EvenBelow(int side) => Math.Max(2, side / 2 * 2);

    private static int NearestEven(double side) => Math.Max(2, (int)Math.Round(side / 2, MidpointRounding.AwayFromZero) * 2);
}
