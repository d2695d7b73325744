namespace Rondo.Api.Objects;

/// <summary>What a spec refers to: each name once, in order.</summary>
internal static class SpecReferences
{
    public static IReadOnlyList<string> Claims(MediaObjectSpec spec) => Names(Sources(spec).Select(source => source.Claim?.Name));

    public static IReadOnlyList<string> Secrets(MediaObjectSpec spec) => Names(Sources(spec).SelectMany(
        source => (source.Headers ?? []).Select(header => header.SecretKeyRef?.Name).Append(source.CredentialsSecret)));

    public static IEnumerable<SourceSpec> Sources(MediaObjectSpec spec) =>
        new[] { spec.Source }.Concat(spec.ReadyRenditions ?? []).Concat((spec.Subtitles ?? []).Select(subtitle => subtitle.Source))
            .Append(spec.Poster?.Source)
            .OfType<SourceSpec>();

    public static IReadOnlyList<string> Uploads(MediaObjectSpec spec) => Names(Sources(spec).Select(source => source.Upload));

    /// <summary>The spec with each of its sources changed.</summary>
    public static MediaObjectSpec WithSources(MediaObjectSpec spec, Func<SourceSpec, SourceSpec> change) => spec with
    {
        Source = spec.Source is { } source ? change(source) : null,
        ReadyRenditions = spec.ReadyRenditions?.Select(change).ToList(),
        Subtitles = spec.Subtitles?.Select(file => file with { Source = change(file.Source) }).ToList(),
        Poster = spec.Poster is { Source: { } picture } ? spec.Poster with { Source = change(picture) } : spec.Poster,
    };

    private static string[] Names(IEnumerable<string?> names) =>
        [.. names.OfType<string>().Distinct().Order(StringComparer.Ordinal)];
}
