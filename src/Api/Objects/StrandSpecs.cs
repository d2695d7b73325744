using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Objects;

public sealed record RenditionSpec
{
    [Description("The picture's short side in pixels. A smaller source is not enlarged.")]
    [Bounds(64, 4320)]
    public required int Height { get; init; }

    [Description("The picture's average bits a second, such as 2500k. Left out: whatever keeps the quality constant.")]
    [Bounds(16_000, 80_000_000)]
    public Quantity? Bitrate { get; init; }
}

public sealed record SubtitleSpec
{
    internal const string LanguagePattern = "^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$";

    [Description("Where the SRT, WebVTT, ASS or TTML file comes from.")]
    public required SourceSpec Source { get; init; }

    [Description("A BCP 47 language tag, such as en or pt-BR.")]
    [Pattern(LanguagePattern)]
    [Bounds(2, 35)]
    public string? Language { get; init; }

    [Description("What a player's menu shows. Left out: the language.")]
    [Bounds(1, 100)]
    public string? Name { get; init; }

    [Description(TrackSpec.RoleDescription)]
    public TrackRole? Role { get; init; }

    [Description("The code page of a file that is not Unicode, such as windows-1251. Left out: detected, where that is sure.")]
    [Pattern("^[-A-Za-z0-9_]+$")]
    [Bounds(1, 40)]
    public string? Encoding { get; init; }

    [Description("Added to every time in the file, such as 1.5s, or -1h for a file that is timed from 01:00:00.")]
    [Pattern(Duration.SignedPattern)]
    [Bounds(2, 32)]
    public string? Offset { get; init; }

    internal TimeSpan? Shift() => Offset is null ? null : Duration.ParseSigned(Offset);
}
