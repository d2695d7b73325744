using System.ComponentModel;
using Rondo.Api.Objects;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public enum ColdStart
{
    WhenAhead,
    WhenWhole,
}

public sealed record ArchiveSpec
{
    [Description("Where the titles are kept.")]
    public required BucketSpec S3 { get; init; }

    [Description("A Secret in the same namespace with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. Left out: the storage pods' role.")]
    [Pattern(SourceSpec.NamePattern)]
    [Bounds(1, 253)]
    public string? CredentialsSecret { get; init; }

    [Description("When a disk is fuller than this share, the least wanted archived titles leave it. The rest is room for recalls.")]
    [Bounds(0.01, 1)]
    public double DiskShare { get; init; } = 0.7;

    [Description("When a viewer of a title that is not on the disks is let in: once its recall is safely ahead, or once it has ended.")]
    public ColdStart ColdStart { get; init; }

    [Description("How long the bucket keeps a version after its object is deleted or a newer version is archived.")]
    [Bounds(0, 3650 * 86400)]
    public Duration KeepDeletedFor { get; init; } = new(TimeSpan.FromDays(7));

    [Description("The id of the cluster that wrote to this prefix before, as the Archived condition gives it. That one then only reads.")]
    [Bounds(1, 100)]
    public string? TakeOverFrom { get; init; }
}

public sealed record BucketSpec
{
    [Description("The bucket's name.")]
    [Pattern("^[A-Za-z0-9][-A-Za-z0-9._]*$")]
    [Bounds(3, 255)]
    public required string Bucket { get; init; }

    [Description("The folder in the bucket that this cluster has to itself. Left out: the whole bucket.")]
    [Pattern("^[-A-Za-z0-9._/]*$")]
    [Bounds(0, 512)]
    public string? Prefix { get; init; }

    [Description("The bucket's region. Left out: us-east-1.")]
    [Pattern("^[-a-z0-9]+$")]
    [Bounds(1, 63)]
    public string? Region { get; init; }

    [Description("The address of compatible storage, such as http://store:9000. Left out: Amazon S3.")]
    [Pattern("^https?://[^?#@]+$")]
    [Bounds(1, 1024)]
    public string? Endpoint { get; init; }
}
