namespace Rondo.Api.Objects;

/// <summary>
/// Hides the parts of a spec's sources that may be credentials, and finds them again when such a spec is sent back. Each source's
/// marker has a number of its own, so that two addresses which differ only in what is hidden are not mixed up.
/// </summary>
internal static class HiddenValues
{
    private const string Marker = "REDACTED-";

    public static MediaObjectSpec Hide(MediaObjectSpec spec)
    {
        var sources = SpecReferences.Sources(spec).ToList();

        // A restored spec holds markers already. They keep their numbers.
        var next = 1 + sources.Count(AreIn);
        return SpecReferences.WithSources(spec with { Live = Hide(spec.Live) }, source =>
        {
            var hidden = AreIn(source) ? source : Hide(source, $"{Marker}{next}");
            next += hidden == source ? 0 : 1;
            return hidden;
        });
    }

    /// <summary>
    /// Replaces each source that is just as <see cref="Hide(MediaObjectSpec)"/> shows one of the stored ones. A source that has been
    /// changed gets nothing back, or a new host or proxy would be sent the old one's credentials.
    /// </summary>
    public static MediaObjectSpec Reveal(MediaObjectSpec sent, MediaObjectSpec stored)
    {
        var shown = SpecReferences.Sources(Hide(stored)).Select(ApiJson.Write).ToList();
        var originals = SpecReferences.Sources(stored).ToList();
        if (sent.Live is { Pull: { } pull } live && pull == Hide(stored.Live)?.Pull)
        {
            sent = sent with { Live = live with { Pull = stored.Live!.Pull } };
        }

        return SpecReferences.WithSources(sent, source => originals.ElementAtOrDefault(shown.IndexOf(ApiJson.Write(source))) ?? source);
    }

    /// <summary>Whether a source holds a marker in place of a value.</summary>
    public static bool AreIn(SourceSpec source) =>
        source.CaBundle?.StartsWith(Marker, StringComparison.Ordinal) == true || IsMarked(source.Url) || IsMarked(source.Proxy);

    private static bool IsMarked(string? url) =>
        url is not null && UrlParts.Of(url).Values.Any(value => value.StartsWith(Marker, StringComparison.Ordinal));

    private static LiveSpec? Hide(LiveSpec? live) =>
        live?.Pull is { } pull ? live with { Pull = UrlParts.Of(pull).WithValues($"{Marker}0") } : live;

    private static SourceSpec Hide(SourceSpec source, string marker) => source with
    {
        Url = source.Url is { } url ? UrlParts.Of(url).WithValues(marker) : null,
        Proxy = source.Proxy is { } proxy ? UrlParts.Of(proxy).WithValues(marker) : null,

        // No secret, but every node would hold it for every object.
        CaBundle = source.CaBundle is null ? null : marker,
    };
}
