using Rondo.Api.Values;
using Rondo.Control.Ingest;
using Rondo.Core.Titles;

namespace Rondo.Control.Objects;

/// <summary>A run that the driver started, or found running, to make an object's next version.</summary>
/// <param name="Tag">That of its order.</param>
/// <param name="Nodes">Its placement's nodes; empty when another driver chose them.</param>
internal sealed record Attempt(ObjectVersion Id, string Tag, IReadOnlyList<string> Nodes, DateTimeOffset Started)
{
    /// <summary>A pace that was seen for less than this says nothing yet.</summary>
    private static readonly TimeSpan LeastSeen = TimeSpan.FromSeconds(2);

    private (double Progress, DateTimeOffset At)? _firstProgress;
    private (int Percent, Duration? TimeLeft) _forecast;

    public bool IsFinishing { get; init; }

    /// <summary>Whether it may succeed with no version, having only stored spans.</summary>
    public bool MaySpread { get; init; }

    /// <summary>See <see cref="DesiredState.LayoutKey"/>; null when another driver placed it.</summary>
    public string? LayoutKey { get; init; }

    public bool WasListed { get; set; }

    /// <summary>When it was first seen to have succeeded.</summary>
    public DateTimeOffset? Ended { get; set; }

    public IngestFailure? StartFailure { get; set; }

    /// <summary>How many spans were stored when it was last looked at.</summary>
    public int? SpansStored { get; set; }

    /// <summary>That of the version which it has stored, when that is fetched before the version plays.</summary>
    public TitleSummary? Summary { get; set; }

    /// <summary>The forecast changes only with the percentage, so that it causes no further writes to the status.</summary>
    public Activity Describe(string reason, string message, double progress, DateTimeOffset now)
    {
        _firstProgress ??= progress > 0 ? (progress, now) : null;
        var percent = (int)(progress * 100);
        if (_firstProgress is var (first, at) && percent != _forecast.Percent && progress > first && now - at >= LeastSeen)
        {
            _forecast = (percent, Duration.FromSeconds(Math.Ceiling((now - at).TotalSeconds * (1 - progress) / (progress - first))));
        }

        return new(reason, message, progress) { TimeLeft = _forecast.TimeLeft };
    }
}
