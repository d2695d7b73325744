using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Objects;

public enum StrandChoice
{
    Video,
    Audio,
    Text,
}

public sealed record RopeSpec
{
    [Description("What plays, in order. Where pictures overlap the later part shows; sounds that overlap become alternatives.")]
    [Bounds(1, 256)]
    public required IReadOnlyList<RopePartSpec> Parts { get; init; }
}

public sealed record RopePartSpec
{
    [Description("A MediaObject of the same cluster, which may itself be a rope.")]
    [Pattern(SourceSpec.NamePattern)]
    [Bounds(1, 253)]
    [SuppressMessage("Naming", "CA1720", Justification = "The field names a MediaObject.")]
    public required string Object { get; init; }

    [Description("Which kinds of strand to take. Left out: all.")]
    [Bounds(1, 3)]
    public IReadOnlyList<StrandChoice>? Strands { get; init; }

    [Description("Takes only the audio and subtitles that have this BCP 47 tag.")]
    [Pattern(SubtitleSpec.LanguagePattern)]
    [Bounds(2, 35)]
    public string? OnlyLanguage { get; init; }

    [Description("Where in the object the part starts. Left out: at its beginning.")]
    public Duration? Start { get; init; }

    [Description("Where in the object the part ends. Left out: at its end.")]
    public Duration? End { get; init; }

    [Description("When in the rope the part starts. Left out: when the previous part ends.")]
    public Duration? Offset { get; init; }

    [Description("The BCP 47 tag that the part's audio and subtitles get in the rope, such as that of a dub.")]
    [Pattern(SubtitleSpec.LanguagePattern)]
    [Bounds(2, 35)]
    public string? Language { get; init; }

    [Description("What a player's menu calls the part's audio and subtitles.")]
    [Bounds(1, 100)]
    public string? Name { get; init; }
}
