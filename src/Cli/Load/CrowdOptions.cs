using Rondo.Simulation.Viewers;

namespace Rondo.Cli.Load;

/// <summary>What a refused viewer does.</summary>
internal enum Retry
{
    Never,

    /// <summary>Waits in the line with its ticket, or for as long as Retry-After says.</summary>
    Politely,
    AtOnce,
}

/// <param name="Urls">Master playlists, which the viewers take in turn.</param>
internal sealed record CrowdOptions(IReadOnlyList<Uri> Urls, int Viewers)
{
    /// <summary>Viewers arrive evenly over this time.</summary>
    public TimeSpan Ramp { get; init; }

    /// <summary>When the run ends; left out, when the last viewer has finished.</summary>
    public TimeSpan? Duration { get; init; }

    /// <summary>How far ahead a viewer fetches, unless its habits say.</summary>
    public TimeSpan Buffer { get; init; } = TimeSpan.FromSeconds(30);

    public AudienceKind Audience { get; init; }

    public Retry Retry { get; init; }

    /// <summary>Whether viewers who are there at the end close their streams, which ordinary players do not.</summary>
    public bool Closes { get; init; }

    /// <summary>Further clients that come first and fetch as fast as they can, title after title.</summary>
    public int Downloaders { get; init; }
}
