using Rondo.Api.Objects;
using Rondo.Control.Archiving;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>The facts about an object that the ropes using it depend on.</summary>
internal readonly record struct PartState(string? Version, bool Plays, bool Whole, bool Complete);

/// <summary>What the driver remembers of an object. All that matters after a restart is also in its status or its packs.</summary>
internal sealed class ObjectState(MediaObject resource)
{
    public MediaObject Resource { get; set; } = resource;

    /// <summary>See <see cref="Identity"/>; null only while the first pass begins.</summary>
    public string? Id { get; set; }

    public DateTimeOffset FirstSeen { get; init; }

    /// <summary>Whether the object has been reconciled since the driver learned the cluster's initial state.</summary>
    public bool Reconciled { get; set; }

    /// <summary>The version and placement that new viewers get.</summary>
    public PackLabel? Current { get; set; }

    /// <summary>What <see cref="Current"/> was made from.</summary>
    public MadeFromStatus? MadeFrom { get; set; }

    /// <summary>See <see cref="KeptVersions"/>.</summary>
    public List<KeptVersionStatus> Kept { get; } = [.. resource.Status?.KeptVersions ?? []];

    /// <summary>The kept versions whose last viewers have finished.</summary>
    public HashSet<string> Shelved { get; } = [];

    /// <summary>The previous version's summary is kept until the new one arrives, so that ropes that use it keep playing.</summary>
    public TitleSummary? Summary { get; set; }

    public bool IsSummarised => Summary is not null && Summary.Version == Current?.Id.Version;

    /// <summary>The first map that has <see cref="Current"/>.</summary>
    public long CurrentSinceMap { get; set; }

    public DateTimeOffset CurrentSince { get; set; }

    /// <summary>Whether the nodes that serve viewers have the current version.</summary>
    public bool Published { get; set; }

    /// <summary>Whether the current version came from an ingest that this driver saw.</summary>
    public bool Ingested { get; set; }

    /// <summary>Whether any version was published. If so, the object keeps playing while the next version is published.</summary>
    public bool EverPublished { get; set; }

    public Attempt? Attempt { get; set; }

    /// <summary>See <see cref="Broadcasts"/>.</summary>
    public BroadcastStatus? Broadcast { get; set; } = resource.Status?.Live;

    /// <summary>The first map that has <see cref="Broadcast"/>.</summary>
    public long BroadcastSinceMap { get; set; }

    /// <summary>The map that a storage node must have before its data counts as deleted; 0 for any.</summary>
    public long WithdrawnSinceMap { get; set; }

    public DateTimeOffset? EndAskedAt { get; set; }

    /// <summary>The first map in which it is ending, and when that was made.</summary>
    public (long Map, DateTimeOffset At)? EndingSince { get; set; }

    public FailureStatus? Failure { get; set; }

    /// <summary>The generation of the spec when <see cref="Failure"/> happened. A new spec clears the failure.</summary>
    public long FailedGeneration { get; set; }

    /// <summary>The last value that the annotation was seen to have.</summary>
    public string? RetryMark { get; set; } = resource.Annotation(ObjectAnnotations.Retry);

    public DateTimeOffset RetryAt { get; set; }

    /// <summary>The next generation of the current version, while it is being built.</summary>
    public PackLabel? Move { get; set; }

    /// <summary>The <see cref="DesiredState.LayoutKey"/> that <see cref="Move"/> is for, and whether the object had to move.</summary>
    public (string LayoutKey, bool Required) MovePlannedFor { get; set; }

    /// <summary>What each node must write for <see cref="Move"/>.</summary>
    public Dictionary<string, long> MoveShares { get; set; } = [];

    /// <summary>The highest placement generation that was built or deleted. A restripe never reuses a number.</summary>
    public int HighestGeneration { get; set; }

    /// <summary>See <see cref="PlacementStatus.ChosenFor"/>; null when unknown, as for an adopted version.</summary>
    public string? ChosenFor { get; set; }

    /// <summary>Kept by new versions and restripes, so that the object stays where it is if it can.</summary>
    public int? Ordinal { get; set; }

    public DateTimeOffset RebuildsOrderedAt { get; set; }

    /// <summary>For a repair that has failed: its progress, and when that last grew.</summary>
    public (double Progress, DateTimeOffset Since)? RepairStalled { get; set; }

    /// <summary>Every node that was ever told to store something for the object.</summary>
    public HashSet<string> NodesUsed { get; } = [];

    /// <summary>Whether its removal has been ordered, which a rope may still hold up.</summary>
    public bool Deleting { get; set; }

    /// <summary>The object's state when the ropes that use it were last signalled.</summary>
    public PartState? AsPart { get; set; }

    /// <summary>The rope that it is. An edit changes this only once the result plays.</summary>
    public RopeSpec? Rope { get; set; } =
        resource.Status?.Rope ?? (resource.Status is null or { Version: null, Live: null } ? resource.Spec.Rope : null);

    public bool RopeHasPlayed { get; set; } = resource.Status?.Rope is not null;

    /// <summary>The rope that <see cref="CurrentSinceMap"/> is about.</summary>
    public RopeSpec? BegunRope { get; set; }

    public DateTimeOffset? RemovingSince { get; set; }

    /// <summary>Once its removal has begun: an id after all of its versions, and before those of a later object of its name.</summary>
    public string? LastVersion { get; set; }

    public long Views { get; set; } = resource.Status?.Views ?? 0;

    /// <summary>The run that makes the previews of a version that was stored without them, and when it was ordered.</summary>
    public (ObjectVersion Id, DateTimeOffset Started)? PreviewRun { get; set; }

    public DateTimeOffset PreviewRetryAt { get; set; }

    public TieringState Tiering { get; } = new();

    /// <summary>Whether the current version may be only in the bucket.</summary>
    public bool IsCold => Current is not null && Current.Id.Version == Tiering.ColdVersion;

    /// <summary>The last status that was given out.</summary>
    public MediaObjectStatus? Status { get; set; }
}
