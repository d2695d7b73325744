using Rondo.Api.Objects;

namespace Rondo.Control.Driver;

internal sealed record DriverOptions
{
    /// <summary>How many ingests run at once.</summary>
    public int MaxIngests { get; init; } = 4;

    /// <summary>How many titles are finished at once.</summary>
    public int MaxFinishes { get; init; } = 1;

    /// <summary>How many objects are repaired at once, and how many are restriped.</summary>
    public int MaxRebuilds { get; init; } = 4;

    /// <summary>How often each node is asked for its report.</summary>
    public TimeSpan PollInterval { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>How long the driver waits for a node's first answer before it goes on without it.</summary>
    public TimeSpan StartTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Deletes the uploads that are not needed.</summary>
    public Func<UploadUse, CancellationToken, Task> SweepUploads { get; init; } = (_, _) => Task.CompletedTask;

    /// <summary>Adds records of views to the store, in place of any with the same ids.</summary>
    public Func<IReadOnlyList<ViewRecord>, CancellationToken, Task> StoreViews { get; init; } = (_, _) => Task.CompletedTask;

    /// <summary>The source of version ids and other random choices. The simulator seeds it.</summary>
    public Random Random { get; init; } = Random.Shared;
}
