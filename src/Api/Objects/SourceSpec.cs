using System.ComponentModel;
using Rondo.Api.Schema;

namespace Rondo.Api.Objects;

[Rule(
    "(has(self.url) ? 1 : 0) + (has(self.s3) ? 1 : 0) + (has(self.claim) ? 1 : 0) + (has(self.path) ? 1 : 0)"
    + " + (has(self.upload) ? 1 : 0) == 1",
    "give exactly one of url, s3, claim, path and upload")]
[Rule("!has(self.fileName) || has(self.upload)", "fileName goes with an upload")]
[Rule("!has(self.headers) || has(self.url)", "headers go with a url")]
[Rule("!has(self.credentialsSecret) || has(self.url) || has(self.s3)", "credentialsSecret goes with a url or s3")]
[Rule("!(has(self.caBundle) || has(self.proxy)) || has(self.url) || has(self.s3)", "caBundle and proxy go with a url or s3")]
public sealed record SourceSpec
{
    /// <summary>Names of Secrets, claims and objects. They become folder names, so they must hold no slash.</summary>
    internal const string NamePattern = @"^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$";

    internal const int MaxFileName = 255;

    /// <summary>No file system allows a NUL character in a name.</summary>
    internal const string PathPattern = @"^[^\x00]*$";

    [Description("An HTTP or HTTPS address.")]
    [Pattern("^https?://.+")]
    [Bounds(1, 4096)]
    public string? Url { get; init; }

    [Description("An object in S3 or compatible storage.")]
    public S3Source? S3 { get; init; }

    [Description("A file on a PersistentVolumeClaim in the same namespace.")]
    public ClaimSource? Claim { get; init; }

    [Description("A local file, relative to the manifest. Only under rondo up.")]
    [Pattern(PathPattern)]
    [Bounds(1, 4096)]
    public string? Path { get; init; }

    [Description("The id of a finished upload, which ends its address. The file is deleted when no object or stored version needs it.")]
    [Pattern("^[0-9a-f]{32}$")]
    [Bounds(32, 32)]
    public string? Upload { get; init; }

    [Description("What the uploaded file was called. The API fills it in from the upload.")]
    [Bounds(1, MaxFileName)]
    public string? FileName { get; init; }

    [Description("Request headers for the url. A redirect to another origin does not get them.")]
    [Bounds(0, 16)]
    public IReadOnlyList<HeaderSpec>? Headers { get; init; }

    [Description("A Secret in the same namespace. For a url it holds username and password, or token; "
        + "for s3, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and optionally AWS_SESSION_TOKEN.")]
    [Pattern(NamePattern)]
    [Bounds(1, 253)]
    public string? CredentialsSecret { get; init; }

    [Description("Certificates in PEM form of private authorities, trusted for this source beside the system's.")]
    [Bounds(1, 16_384)]
    public string? CaBundle { get; init; }

    [Description("An HTTP proxy to fetch through, such as http://proxy:3128.")]
    [Pattern("^https?://[^?#]+$")]
    [Bounds(1, 1024)]
    public string? Proxy { get; init; }

    /// <summary>What a host makes an upload into for an ingest, once it has added where the file is.</summary>
    internal SourceSpec AsNamedFile() => new() { FileName = FileName ?? "the uploaded file" };
}

public sealed record ClaimSource
{
    [Description("The claim's name.")]
    [Pattern(SourceSpec.NamePattern)]
    [Bounds(1, 253)]
    public required string Name { get; init; }

    [Description("The file's path from the root of the volume.")]
    [Pattern(SourceSpec.PathPattern)]
    [Bounds(1, 4096)]
    public required string Path { get; init; }
}

public sealed record S3Source
{
    [Description("The bucket's name.")]
    [Pattern("^[A-Za-z0-9][-A-Za-z0-9._]*$")]
    [Bounds(3, 255)]
    public required string Bucket { get; init; }

    [Description("The object's key.")]
    [Bounds(1, 1024)]
    public required string Key { get; init; }

    [Description("The bucket's region. Left out: us-east-1.")]
    [Pattern("^[-a-z0-9]+$")]
    [Bounds(1, 63)]
    public string? Region { get; init; }

    [Description("The address of compatible storage, such as http://minio:9000. Left out: Amazon S3.")]
    [Pattern("^https?://[^?#@]+$")]
    [Bounds(1, 1024)]
    public string? Endpoint { get; init; }
}

[Rule("has(self.value) != has(self.secretKeyRef)", "give exactly one of value and secretKeyRef")]
public sealed record HeaderSpec
{
    [Description("The header's name.")]
    [Pattern("^[-A-Za-z0-9_.]+$")]
    [Bounds(1, 128)]
    public required string Name { get; init; }

    [Description("The value, when it is no secret.")]
    [Bounds(0, 4096)]
    public string? Value { get; init; }

    [Description("The key of a Secret, in the same namespace, that holds the value.")]
    public SecretKeyRef? SecretKeyRef { get; init; }
}

public sealed record SecretKeyRef
{
    [Description("The Secret's name.")]
    [Pattern(SourceSpec.NamePattern)]
    [Bounds(1, 253)]
    public required string Name { get; init; }

    [Description("The key within it.")]
    [Pattern("^[-._A-Za-z0-9]+$")]
    [Bounds(1, 253)]
    public required string Key { get; init; }
}
