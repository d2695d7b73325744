using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Objects;

public sealed record TrimSpec
{
    [Description("Where in the untrimmed video it starts. Left out: at its beginning.")]
    public Duration? Start { get; init; }

    [Description("Where in the untrimmed video it ends. Left out: at its end.")]
    public Duration? End { get; init; }
}

[Rule("has(self.at) != has(self.source)", "give exactly one of at and source")]
public sealed record PosterSpec
{
    [Description("The moment of the untrimmed video whose frame is the poster.")]
    public Duration? At { get; init; }

    [Description("A JPEG, PNG or WebP file.")]
    public SourceSpec? Source { get; init; }
}
