using System.Text.Json.Serialization;

namespace Rondo.Cli.Load;

/// <summary>The results of a crowd's run. This is what <c>rondo load --json</c> prints.</summary>
internal sealed record CrowdReport
{
    public required int Viewers { get; init; }

    public required int Admitted { get; init; }

    public required int Refused { get; init; }

    public required IReadOnlyDictionary<string, int> RefusedBy { get; init; }

    /// <summary>Admitted, and neither stalled nor failed.</summary>
    public required int Played { get; init; }

    public required int Stalled { get; init; }

    public required double StallSeconds { get; init; }

    public required int Failed { get; init; }

    public string? FirstFailure { get; init; }

    [JsonPropertyName("mostPlayingAtOnce")]
    public required int PeakPlaying { get; init; }

    public required double StartSecondsMedian { get; init; }

    public required double StartSeconds95 { get; init; }

    public required double StartSecondsLongest { get; init; }

    public required int Seeks { get; init; }

    /// <summary>The time within which 95% of the seeks had a picture again.</summary>
    public required double SeekSeconds95 { get; init; }

    /// <summary>The mean over the viewers of the bits a second that each fetched, picture and sound together.</summary>
    public required long MeanBitrate { get; init; }

    /// <summary>The same, but time spent waiting to start or stalled counts as no bits.</summary>
    public long ShownBitrate { get; init; }

    /// <summary>Segments that came from a lower rendition than was asked for.</summary>
    public required int Substitutes { get; init; }

    /// <summary>The longest time to the first byte of an answer.</summary>
    public required double LongestWaitSeconds { get; init; }

    public required int Retries { get; init; }

    public required int Timeouts { get; init; }

    public required int Mismatches { get; init; }

    public required long Bytes { get; init; }

    public required long DownloaderBytes { get; init; }

    public required double Seconds { get; init; }

    public bool KeptPromise => Stalled == 0 && Failed == 0 && Mismatches == 0;
}
