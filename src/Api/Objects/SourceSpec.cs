using System.ComponentModel;
using Rondo.Api.Schema;

namespace Rondo.Api.Objects;

[Rule("(has(self.url) ? 1 : 0) + (has(self.claim) ? 1 : 0) + (has(self.path) ? 1 : 0) == 1", "give exactly one of url, claim and path")]
public sealed record SourceSpec
{
    [Description("An HTTP or HTTPS address.")]
    [Pattern("^https?://.+")]
    [Bounds(1, 4096)]
    public string? Url { get; init; }

    [Description("A file on a PersistentVolumeClaim in the same namespace.")]
    public ClaimSource? Claim { get; init; }

    [Description("A local file, relative to the manifest. Only under rondo up.")]
    [Bounds(1, 4096)]
    public string? Path { get; init; }
}

public sealed record ClaimSource
{
    [Description("The claim's name.")]
    [Bounds(1, 253)]
    public required string Name { get; init; }

    [Description("The file's path from the root of the volume.")]
    [Bounds(1, 4096)]
    public required string Path { get; init; }
}

public sealed record SubtitleSpec
{
    [Description("Where the SRT or WebVTT file comes from.")]
    public required SourceSpec Source { get; init; }

    [Description("A BCP 47 language tag, such as en or pt-BR.")]
    [Pattern("^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$")]
    [Bounds(2, 35)]
    public string? Language { get; init; }
}
