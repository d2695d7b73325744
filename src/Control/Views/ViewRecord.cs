namespace Rondo.Control.Views;

/// <summary>One stream, once it has ended. The names of the fields are part of the manual.</summary>
internal sealed record ViewRecord
{
    /// <summary>The id that traces have too.</summary>
    public required string Stream { get; init; }

    public required string Object { get; init; }

    /// <summary>Tells objects that have had the same name apart.</summary>
    public required string ObjectId { get; init; }

    public string? Title { get; init; }

    public required DateTime Started { get; init; }

    /// <summary>What was sent, but for a stream that was closed, no more than it had time to play.</summary>
    public double WatchedSeconds { get; init; }

    /// <summary>The seconds that were sent at each quality, such as 720p.</summary>
    public required IReadOnlyDictionary<string, double> Quality { get; init; }

    public long Bytes { get; init; }

    public int Seeks { get; init; }

    /// <summary>From the first request, through the line, to the first chunk.</summary>
    public double WaitSeconds { get; init; }

    public int LateChunks { get; init; }

    public string? Client { get; init; }
}
