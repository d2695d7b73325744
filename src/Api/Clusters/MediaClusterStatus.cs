using System.ComponentModel;
using k8s.Models;

namespace Rondo.Api.Clusters;

public sealed record MediaClusterStatus
{
    [Description("The generation of the spec that this status describes.")]
    public long ObservedGeneration { get; init; }

    [Description("The storage nodes.")]
    public RoleStatus? Storage { get; init; }

    [Description("The interface nodes.")]
    public RoleStatus? Interface { get; init; }

    [Description("The managers.")]
    public RoleStatus? Manager { get; init; }

    [Description("How many objects the cluster has.")]
    public int Objects { get; init; }

    [Description("How many of them lack a copy of some chunk.")]
    public int DegradedObjects { get; init; }

    [Description("The first 20 names that have stored data but no MediaObject. An object of that name and source adopts the data.")]
    public IReadOnlyList<string>? Unclaimed { get; init; }

    [Description("How many objects cannot be stored, repaired or moved for want of space.")]
    public int ObjectsWithoutRoom { get; init; }

    [Description("Up to 2,000 objects that are gone while their data is not: it is in its grace, on a node that is away, "
        + "or in a bucket that has not been told yet.")]
    public IReadOnlyList<PendingDeletion>? Deletions { get; init; }

    [Description("The bytes a second of media that each undeclared link toward viewers was found to carry.")]
    public IReadOnlyList<MeasuredLink>? MeasuredLinks { get; init; }

    [Description("Ready, DataWhole, NodesHealthy, Progressing, Reconciled, SpecSound, DrainHeld, VolumesSized and ScalingLimited.")]
    public IReadOnlyList<V1Condition> Conditions { get; init; } = [];
}

public sealed record MeasuredLink
{
    [Description("uplink, or the name of a site.")]
    public string Name { get; init; } = "";

    [Description("What is counted on.")]
    public long BytesPerSecond { get; init; }
}

public sealed record PendingDeletion
{
    [Description("The name that the object had.")]
    public string Name { get; init; } = "";

    [Description("When its data is deleted; left out, as soon as it can be. Until then, an object of that name and source adopts it.")]
    public DateTime? After { get; init; }

    [Description("True when this is about the bucket, which has yet to be told. Otherwise it is about the disks.")]
    public bool? InArchive { get; init; }

    [Description("The versions to delete. Earlier ones that belong to nothing else go too. Left out: all of that name.")]
    public IReadOnlyList<string>? Versions { get; init; }

    [Description("The identity that the object had. An object of that name and source gets it back.")]
    public string? Id { get; init; }

    [Description("Identifies that source.")]
    public string? Source { get; init; }

    [Description("The views that the object had.")]
    public long? Views { get; init; }
}

public sealed record RoleStatus
{
    [Description("How many nodes run, counting those that are draining.")]
    public int Replicas { get; init; }

    [Description("How many nodes should run.")]
    public int Desired { get; init; }

    [Description("How many nodes are ready.")]
    public int Ready { get; init; }

    [Description("How many nodes run the current image and pod template.")]
    public int Updated { get; init; }

    [Description("The count that autoscaling chose. It is kept here because the operator never writes to a spec.")]
    public int? Autoscaled { get; init; }

    [Description("The label selector of the nodes' pods.")]
    public string? Selector { get; init; }
}
