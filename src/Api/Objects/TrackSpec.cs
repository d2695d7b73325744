using System.ComponentModel;
using Rondo.Api.Schema;

namespace Rondo.Api.Objects;

public enum TrackKind
{
    Audio,
    Text,
}

public enum TrackRole
{
    Normal,
    Forced,
    Captions,
    Description,
    Commentary,
}

[Rule("!has(self.role) || self.match.kind == 'Text' || !(self.role in ['Forced', 'Captions'])", "Forced and Captions are roles of Text")]
public sealed record TrackSpec
{
    internal const string RoleDescription =
        "Forced subtitles translate what is said in another language. Captions are for the deaf and hard of hearing (SDH). "
        + "A Description tells what is in the picture.";

    [Description("Which tracks this is about. The first entry that matches a track decides.")]
    public required TrackMatch Match { get; init; }

    [Description("What a player's menu shows.")]
    [Bounds(1, 100)]
    public string? Name { get; init; }

    [Description("A BCP 47 language tag, in place of the source's.")]
    [Pattern(SubtitleSpec.LanguagePattern)]
    [Bounds(2, 35)]
    public string? Language { get; init; }

    [Description(RoleDescription)]
    public TrackRole? Role { get; init; }

    [Description("Players start with this track. Left out: the first sound that is Normal, and no subtitles.")]
    public bool? Default { get; init; }

    [Description("The track is not stored. Unlike the other settings here, a change ingests a new version.")]
    public bool? Drop { get; init; }
}

public sealed record TrackMatch
{
    [Description("Sound or subtitles. With nothing else given, every such track matches.")]
    public required TrackKind Kind { get; init; }

    [Description("The track's language in status.strands. pt also matches pt-BR.")]
    [Pattern(SubtitleSpec.LanguagePattern)]
    [Bounds(2, 35)]
    public string? Language { get; init; }

    [Description("The track's name in status.strands.")]
    [Bounds(1, 110)]
    public string? Name { get; init; }

    [Description("The track's number in the source, as ffprobe and status.strands give it.")]
    [Bounds(0, 1000)]
    public int? SourceIndex { get; init; }
}
