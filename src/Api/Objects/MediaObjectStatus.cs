using System.ComponentModel;
using k8s.Models;
using Rondo.Api.Clusters;
using Rondo.Api.Values;

namespace Rondo.Api.Objects;

public enum ObjectPhase
{
    Pending,
    Ingesting,
    Ready,
    Degraded,
    Failed,
    Waiting,
    Live,
}

public enum StorageTier
{
    Disk,
    Archive,
    Recalling,
}

public enum WorkLeft
{
    Finish,
    Picture,
}

public sealed record MediaObjectStatus
{
    /// <summary>A place in a queue beyond this is rounded up.</summary>
    internal const int ExactPlaces = 5;

    /// <summary>How the message begins while a rope holds up the object's deletion.</summary>
    internal const string DeletionHeld = "Deletion is held";

    [Description("Where the object stands. While a new version is ingested, or after it failed, the old one still plays.")]
    public ObjectPhase Phase { get; init; }

    [Description("Why the object is not Ready, or what is being done to it.")]
    public string? Message { get; init; }

    [Description("The generation of the spec that this status describes.")]
    public long ObservedGeneration { get; init; }

    [Description("What signed links, views and kept data belong to. Another object of the same name has another.")]
    public string? Id { get; init; }

    [Description("How many percent of the running ingest, repair or restripe are done.")]
    public int? Progress { get; init; }

    [Description("About how long the running ingest or finishing will still take.")]
    public Duration? TimeLeft { get; init; }

    [Description("Its place among those that wait to be ingested, or to be finished. Beyond 5 it is rounded up.")]
    public int? QueuePlace { get; init; }

    [Description("What the version lacks. Finish: its check and its ladder. Picture: its full picture too, which needs the source.")]
    public WorkLeft? WorkLeft { get; init; }

    [Description("The ladder that the version has, or is to get.")]
    public LadderPolicy? Ladder { get; init; }

    [Description("The version that new viewers get. Each ingest makes a new one.")]
    public string? Version { get; init; }

    [Description("Identifies the source and the ingest settings that the version was made from.")]
    public string? Fingerprint { get; init; }

    [Description("The spec that the version stands for, and the files that it was made from.")]
    public MadeFromStatus? MadeFrom { get; init; }

    [Description("Replaced versions that are kept for deletion.keepFor, oldest first.")]
    public IReadOnlyList<KeptVersionStatus>? KeptVersions { get; init; }

    [Description("The name that people see: spec.title, or else that of the source's file.")]
    public string? Title { get; init; }

    [Description("How many streams of it have begun to play.")]
    public long? Views { get; init; }

    [Description("Whether the poster and the thumbnails have been made.")]
    public bool? HasPreviews { get; init; }

    [Description("What the cluster's webhook was last told of the object, or is yet to be.")]
    public NoticeStatus? Notice { get; init; }

    [Description("How long the object plays.")]
    public Duration? Duration { get; init; }

    [Description("The trim that plays, and how long the video is without it.")]
    public TrimStatus? Trim { get; init; }

    [Description("The rope that plays. It differs from the spec's while that cannot.")]
    public RopeSpec? Rope { get; init; }

    [Description("The broadcast that a live object waits for, or is taking.")]
    public BroadcastStatus? Live { get; init; }

    [Description("The size of one copy.")]
    public long? Bytes { get; init; }

    [Description("In a cluster with an archive, where the chunks are.")]
    public StorageTier? Tier { get; init; }

    [Description("Which nodes hold the chunks, or will when they are recalled.")]
    public PlacementStatus? Placement { get; init; }

    [Description("The speeds, forward or back, that load every node of the stripe evenly.")]
    public IReadOnlyList<int>? SafeSpeeds { get; init; }

    [Description("The stored tracks.")]
    public IReadOnlyList<StrandStatus>? Strands { get; init; }

    [Description("What ingest left out or repaired.")]
    public IReadOnlyList<string>? Notes { get; init; }

    [Description("Why the last ingest, or the last attempt to finish the version, failed.")]
    public FailureStatus? Failure { get; init; }

    [Description("Ready: the object plays. UpToDate: what plays has the spec's source and layout. Whole: no copy is missing. "
        + "Complete: every rendition, preview and check is done. "
        + "Archived: the bucket has the spec, and a verified copy of the version.")]
    public IReadOnlyList<V1Condition> Conditions { get; init; } = [];
}

public sealed record PlacementStatus
{
    [Description("The stripe's nodes in order, then any that hold only further copies.")]
    public IReadOnlyList<string> Nodes { get; init; } = [];

    [Description("How many of the nodes the video is striped over.")]
    public int StripeFactor { get; init; }

    [Description("How many nodes further on each cycle of chunks starts.")]
    public int Stagger { get; init; }

    [Description("How many nodes hold each chunk.")]
    public int Copies { get; init; }

    [Description("For each node, a number shared by nodes on one host or in one zone. Absent when that decides nothing.")]
    public IReadOnlyList<int>? Domains { get; init; }

    [Description("The object's place in the order of placement, which picks its first node and its further copies.")]
    public int Rotation { get; init; }

    [Description("Rises each time the version is restriped.")]
    public int Generation { get; init; }

    [Description("The layout and rebalance request that the placement answers. When they change, the object is restriped.")]
    public string? ChosenFor { get; init; }
}

public sealed record StrandStatus
{
    [Description("Video, Audio or Text.")]
    public string Kind { get; init; } = "";

    [Description("The RFC 6381 codec string.")]
    public string? Codec { get; init; }

    [Description("A BCP 47 language tag.")]
    public string? Language { get; init; }

    [Description("The name that players show, unless the spec gives another.")]
    public string? Name { get; init; }

    [Description("Forced, Captions, Description or Commentary, unless the spec gives another. Absent for a normal track.")]
    public string? Role { get; init; }

    [Description("The track's number in the source.")]
    public int? SourceIndex { get; init; }

    [Description("Whether it is one of the spec's subtitle files.")]
    public bool? IsFile { get; init; }

    [Description("The picture's width.")]
    public int? Width { get; init; }

    [Description("The picture's height.")]
    public int? Height { get; init; }

    [Description("How many channels of sound it has.")]
    public int? Channels { get; init; }

    [Description("How many chunks it is cut into.")]
    public int Chunks { get; init; }

    [Description("The size of one copy.")]
    public long Bytes { get; init; }

    [Description("Why it was transcoded. Absent when it was copied as it was.")]
    public string? TranscodeReason { get; init; }
}

public sealed record FailureStatus
{
    [Description("The cause in one word.")]
    public string Reason { get; init; } = "";

    [Description("The cause in full.")]
    public string Message { get; init; } = "";

    [Description("Identifies the source and the ingest settings that failed.")]
    public string Fingerprint { get; init; } = "";

    [Description("How many ingests in a row have failed.")]
    public int Attempts { get; init; }

    [Description("Whether the ingest is tried again by itself. If not, a change to the object tries again.")]
    public bool Retrying { get; init; }

    [Description("For NoSpace, about how large one copy is. The next ingest starts when there is room for that.")]
    public long? NeededBytes { get; init; }
}
