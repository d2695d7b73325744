using Rondo.Api.Objects;
using Rondo.Cli.Workspaces;
using Rondo.Control.Driver;
using Rondo.Control.Objects;

namespace Rondo.Cli.Up.Objects;

/// <summary>What <c>rondo up</c> stores of an object.</summary>
internal sealed record StoredObject(DeclaredObject Declared)
{
    /// <summary>While it is being deleted, why.</summary>
    public Departure Departure { get; init; }

    /// <summary>Whether a run has done without it. Only a declaration with the same source then brings it back.</summary>
    public bool IsParked { get; init; }

    public MediaObject Resource() => Declared.Resource;

    public MediaObjectStatus? Status() => Declared.Resource.Status;

    /// <summary>Whether its deletion has begun.</summary>
    public bool IsLeaving() => Declared.Resource.Metadata.DeletionTimestamp is not null;

    public StoredObject With(MediaObject resource) => this with { Declared = Declared with { Resource = resource } };

    public StoredObject With(MediaObjectStatus? status) => With(Resource() with { Status = status });

    /// <summary>A record may have been stored without its time of creation. That of its version is the nearest that is known.</summary>
    public StoredObject Dated() => Resource() is { Metadata.CreationTimestamp: null, Status.Version: { } version } resource
        ? With(resource with { Metadata = resource.Metadata with { CreationTimestamp = VersionIds.TimeOf(version) } })
        : this;

    public StoredObject Leaving(Departure why) => WithDeletionAt(DateTime.UtcNow) with { Departure = why };

    public StoredObject Parked() => WithDeletionAt(null) with { Departure = default, IsParked = true };

    private StoredObject WithDeletionAt(DateTime? time) =>
        With(Resource() with { Metadata = Resource().Metadata with { DeletionTimestamp = time } });
}
