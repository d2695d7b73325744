namespace Rondo.Ingest;

/// <summary>The most that one object may hold.</summary>
internal static class IngestLimits
{
    public const long SourceBytes = 1L << 40;
    public const int SubtitleBytes = 8 << 20;
    public const int ChunkBytes = 128 << 20;
    public const int AudioTracks = 32;
    public const int SubtitleTracks = 64;
    public const int PictureSide = 8192;

    public static readonly TimeSpan Length = TimeSpan.FromHours(48);

    /// <summary>Video with keyframes further apart is transcoded, since a viewer waits for a whole chunk at every seek.</summary>
    public static readonly TimeSpan KeyframeGap = TimeSpan.FromSeconds(12);

    public static void CheckSize(string shown, long bytes, long max)
    {
        if (bytes > max)
        {
            throw new IngestException("SourceTooLarge", $"{shown} is larger than the limit of {new Api.Values.Quantity(max)}B");
        }
    }

    public static void CheckLength(string shown, double seconds)
    {
        if (seconds > Length.TotalSeconds)
        {
            throw new IngestException("SourceTooLong", $"{shown} is longer than the limit of {Length.TotalHours} hours");
        }
    }

    public static void CheckTracks(string shown, string kind, int count, int max)
    {
        if (count > max)
        {
            throw new IngestException("TooManyTracks", $"{shown} has {count} {kind} tracks, and the limit is {max}");
        }
    }
}
