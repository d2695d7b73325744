using System.ComponentModel;
using Rondo.Api.Values;

namespace Rondo.Api.Objects;

public sealed record MadeFromStatus
{
    [Description("The fingerprint of that spec. It differs from the version's own when the version was restored or is from an "
        + "earlier release.")]
    public string Fingerprint { get; init; } = "";

    [Description("The uploads. They stay for as long as the version does.")]
    public IReadOnlyList<string>? Uploads { get; init; }

    [Description("A digest of each subtitle file's source, so that its stored text can stand in when the file is gone.")]
    public IReadOnlyList<string>? Subtitles { get; init; }

    [Description("For a version that finishes an earlier one, the version with which the video first played.")]
    public string? FirstVersion { get; init; }
}

public sealed record TrimStatus
{
    [Description("Where in the untrimmed video its first frame begins.")]
    public Duration Start { get; init; }

    [Description("Where its last frame ends.")]
    public Duration End { get; init; }

    [Description("The length of the untrimmed video.")]
    public Duration Of { get; init; }
}

public sealed record KeptVersionStatus
{
    [Description("The version.")]
    public string Version { get; init; } = "";

    [Description("When another took its place.")]
    public DateTime ReplacedAt { get; init; }

    [Description("What it was made from.")]
    public MadeFromStatus MadeFrom { get; init; } = new();
}
