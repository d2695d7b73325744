namespace Rondo.Packaging.Mp4;

/// <summary>The code points of ITU-T H.273.</summary>
internal readonly record struct ColourCodes(int Primaries, int Transfer, int Matrix)
{
    private const int Unspecified = 2;
    private const int Pq = 16;
    private const int Hlg = 18;

    /// <summary>HLS's name for its range of brightness.</summary>
    public string Range => Transfer switch { Pq => "PQ", Hlg => "HLG", _ => "SDR" };

    public bool IsHdr => Transfer is Pq or Hlg;

    public bool NamesMatrix => this != default && Matrix != Unspecified;
}

/// <summary>How a picture is meant to be shown, as its init segment says.</summary>
/// <param name="PixelWidth">With <paramref name="PixelHeight"/>, the shape of a pixel.</param>
/// <param name="IsSideways">Whether it is turned by a right angle.</param>
internal sealed record PictureFormat(int PixelWidth, int PixelHeight, bool IsSideways, ColourCodes Colour)
{
    // Where the matrix lies in each version of a tkhd box.
    private const int BeforeMatrixVersion0 = 40;
    private const int BeforeMatrixVersion1 = 52;

    public static PictureFormat Plain { get; } = new(1, 1, false, default);

    /// <param name="extensions">The boxes at the end of the sample entry.</param>
    public static PictureFormat Read(BoxReader trackHeader, BoxReader extensions)
    {
        // A quarter turn has no part of the horizontal in the horizontal.
        var matrix = trackHeader.After(trackHeader.Rest is [1, ..] ? BeforeMatrixVersion1 : BeforeMatrixVersion0);
        var format = Plain with { IsSideways = matrix.U32() == 0 };
        while (extensions.Rest.Length >= BoxReader.HeaderLength)
        {
            var box = extensions.Next(out var type);
            if (type.SequenceEqual("pasp"u8))
            {
                var width = box.U32();
                var height = box.U32();
                var isSound = width is > 0 and <= int.MaxValue && height is > 0 and <= int.MaxValue;
                format = isSound ? format with { PixelWidth = (int)width, PixelHeight = (int)height } : format;
            }
            else if (type.SequenceEqual("colr"u8) && box.Rest.StartsWith("nclx"u8))
            {
                var codes = box.After("nclx".Length);
                format = format with { Colour = new(codes.U16(), codes.U16(), codes.U16()) };
            }
        }

        return format;
    }

    /// <summary>The size at which a picture of this many pixels is shown.</summary>
    public (int Width, int Height) Shown(int width, int height)
    {
        var stretched = (int)Math.Round((double)width * PixelWidth / PixelHeight);
        return IsSideways ? (height, stretched) : (stretched, height);
    }
}
