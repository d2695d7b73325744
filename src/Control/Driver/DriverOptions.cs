namespace Rondo.Control.Driver;

internal sealed record DriverOptions
{
    /// <summary>How many ingests run at once.</summary>
    public int MostIngests { get; init; } = 4;

    /// <summary>How many objects are repaired or restriped at once.</summary>
    public int MostRebuilds { get; init; } = 4;

    /// <summary>How often each node is asked for its report.</summary>
    public TimeSpan PollInterval { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Draws version ids. The simulator seeds it.</summary>
    public Random Random { get; init; } = Random.Shared;
}
