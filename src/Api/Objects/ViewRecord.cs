namespace Rondo.Api.Objects;

/// <summary>One stream, as far as it has gone. The names of the fields are part of the manual.</summary>
internal sealed record ViewRecord
{
    /// <summary>A stream that goes on after a long silence has a further record, with another id.</summary>
    public required string Id { get; init; }

    /// <summary>The id that traces have too.</summary>
    public required string Stream { get; init; }

    public required string Object { get; init; }

    /// <summary>Tells objects that have had the same name apart.</summary>
    public required string ObjectId { get; init; }

    public string? Title { get; init; }

    public string? Collection { get; init; }

    /// <summary>Whom its link names.</summary>
    public string? Viewer { get; init; }

    public required DateTime Started { get; init; }

    public required DateTime LastSeen { get; init; }

    /// <summary>Set when the player has reported nothing, so that the next three are worked out from its requests.</summary>
    public bool Estimated { get; init; }

    /// <summary>The start and the end of each, in seconds of the title.</summary>
    public required IReadOnlyList<double[]> Parts { get; init; }

    /// <summary>The length of the parts together.</summary>
    public double WatchedSeconds { get; init; }

    /// <summary>Where it stopped.</summary>
    public double PositionSeconds { get; init; }

    /// <summary>Null when the player does not say.</summary>
    public int? Stalls { get; init; }

    public double? StallSeconds { get; init; }

    /// <summary>The seconds that were sent at each quality, such as 720p.</summary>
    public required IReadOnlyDictionary<string, double> Quality { get; init; }

    public long Bytes { get; init; }

    public int Seeks { get; init; }

    /// <summary>From the first request, through the line, to the first chunk.</summary>
    public double WaitSeconds { get; init; }

    public int LateChunks { get; init; }

    public string? Client { get; init; }
}
