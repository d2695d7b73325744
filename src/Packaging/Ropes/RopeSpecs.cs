using Rondo.Api.Objects;
using Rondo.Core.Ropes;
using Rondo.Core.Titles;
using Rondo.Packaging.Tracks;

namespace Rondo.Packaging.Ropes;

internal static class RopeSpecs
{
    public static IReadOnlyList<RopePart> ToParts(this RopeSpec spec) => [.. spec.Parts.Select(part => new RopePart(part.Object)
    {
        Kinds = part.Strands?.Select(KindOf).ToArray(),
        OnlyLanguage = part.OnlyLanguage is null ? null : LanguageTags.Normalize(part.OnlyLanguage),
        Start = part.Start?.Value ?? TimeSpan.Zero,
        End = part.End?.Value,
        Offset = part.Offset?.Value,
        Language = part.Language is null ? null : LanguageTags.Normalize(part.Language),
        Name = part.Name,
    })];

    private static StrandKind KindOf(StrandChoice choice) =>
        choice switch { StrandChoice.Video => StrandKind.Video, StrandChoice.Audio => StrandKind.Audio, _ => StrandKind.Text };
}
