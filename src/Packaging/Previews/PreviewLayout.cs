using System.Numerics;
using Rondo.Core.Titles;
using Rondo.Packaging.Playlists;

namespace Rondo.Packaging.Previews;

/// <summary>
/// How a title's thumbnails lie on their sheets, row by row. Stored sheets are read by this, so it must stay the same for a title.
/// </summary>
/// <param name="Stride">Thumbnails are made from the first frames of the chunks whose numbers are multiples of this.</param>
/// <param name="Interval">How much of the title each thumbnail stands for.</param>
internal sealed record PreviewLayout(int Count, int Stride, TimeSpan Interval, int Width, int Height)
{
    public const int MaxCount = 200;

    /// <summary>How many thumbnails a sheet has across, and how many down.</summary>
    public const int Side = 5;

    public const int PerSheet = Side * Side;

    private const int LongSide = 160;

    public int Sheets => (Count + PerSheet - 1) / PerSheet;

    /// <summary>Null for a title with no picture.</summary>
    public static PreviewLayout? Of(Title title)
    {
        if (title.Strands[0] is not { Kind: StrandKind.Video, Width: > 0 } picture)
        {
            return null;
        }

        var stride = StrideFor(picture.Chunks.Count);
        var count = (picture.Chunks.Count + stride - 1) / stride;
        var (width, height) = SizeWithin(picture, LongSide);
        return new(count, stride, TimeSpan.FromMilliseconds(Math.Ceiling(title.Duration.TotalMilliseconds / count)), width, height);
    }

    /// <summary>A power of two, so that an ingest can thin out its samples as the title grows.</summary>
    public static int StrideFor(int chunks) => (int)BitOperations.RoundUpToPowerOf2((uint)((chunks - 1) / MaxCount) + 1);

    /// <summary>The picture's shape as it is shown, in even numbers, and never enlarged.</summary>
    public static (int Width, int Height) SizeWithin(Strand picture, int longSide)
    {
        var (width, height) = TrackFacts.FormatOf(picture).Shown(picture.Width, picture.Height);
        var scale = Math.Min(1, (double)longSide / Math.Max(width, height));
        return (Even(width * scale), Even(height * scale));

        static int Even(double pixels) => 2 * Math.Max(1, (int)Math.Round(pixels / 2));
    }
}
