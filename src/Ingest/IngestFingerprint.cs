using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Fact = (string Name, object? Value);

namespace Rondo.Ingest;

/// <summary>
/// Ties stored data to the spec that it was made from. A changed fingerprint ingests the object again, so the form
/// below is fixed, and a new field may add to it only when it is set.
/// </summary>
/// <param name="identityOf">Gives the parts of an address that decide which file it leads to.</param>
/// <param name="countsLadder">Whether the ladder is a part of it, as it was while a ladder needed the source.</param>
internal sealed class IngestFingerprint(Func<string, string> identityOf, bool countsLadder)
{
    private const int HashBytes = 16;

    public static IngestFingerprint Current { get; } = new(SourceAddresses.WithoutSignature, countsLadder: false);

    /// <summary>The form that stored versions of earlier releases have. It takes some different files for the same.</summary>
    public static IngestFingerprint Earlier { get; } = new(SourceAddresses.WithoutAnyToken, countsLadder: true);

    /// <summary>All that shapes the pictures, the sound and the source's own subtitles.</summary>
    public string OfMedia(MediaObjectSpec spec, TimeSpan chunkDuration) =>
        spec.Live is { } live ? Hash([("take", live.Take)]) : OfAll(spec with { Subtitles = null }, chunkDuration);

    /// <summary>
    /// What can change without the source: the subtitle files, the trim and the poster. Null when there is none of them. The subtitles'
    /// names and roles do not count, since those are set when serving.
    /// </summary>
    public string? OfEdits(MediaObjectSpec spec)
    {
        Fact[] facts =
        [
            .. (spec.Subtitles ?? []).SelectMany(subtitle => FactsOf(subtitle with { Name = null })),
            ("trimStart", spec.Trim?.Start),
            ("trimEnd", spec.Trim?.End),
            ("poster", OfPoster(spec.Poster)),
        ];
        return Array.Exists(facts, fact => fact.Value is not null) ? Hash(facts) : null;
    }

    public string? OfPoster(PosterSpec? poster) => poster is null ? null : Hash([("at", poster.At), .. FactsOf(poster.Source)]);

    public string OfSource(SourceSpec source) => Hash(FactsOf(source));

    /// <summary>The form of release 0.1.0, in which any change to a subtitle file made the whole title again.</summary>
    public string OfAll(MediaObjectSpec spec, TimeSpan chunkDuration) => Hash(
    [
        ("chunkMilliseconds", (long)Math.Round(chunkDuration.TotalMilliseconds)),
        .. FactsOf(spec.Source),
        .. (spec.Renditions ?? []).SelectMany(FactsOf),
        .. (spec.Subtitles ?? []).SelectMany(FactsOf),
        .. (spec.ReadyRenditions ?? []).SelectMany(source => FactsOf(source).Prepend(("ready", ""))),
        ("ladder", countsLadder && spec.Layout?.Ladder == LadderPolicy.Auto ? "auto" : null),
        ("picture", spec.PictureIndex),
        ("decodeAll", spec.DecodeAll == true ? "" : null),
        ("drop", Drops(spec.Tracks ?? [])),
    ]);

    private Fact[] FactsOf(SourceSpec? source) =>
    [
        ("url", source?.Url is { } url ? identityOf(url) : null),
        ("path", source?.Path),
        ("upload", source?.Upload),
        ("claim", source?.Claim is { } claim ? $"{claim.Name}/{claim.Path}" : null),
        ("s3", source?.S3 is { } s3 ? $"{s3.Endpoint?.TrimEnd('/')}/{s3.Bucket}/{s3.Key}" : null),
    ];

    private static Fact[] FactsOf(RenditionSpec rendition) => [("rendition", rendition.Height), ("bitrate", rendition.Bitrate?.Value)];

    private Fact[] FactsOf(SubtitleSpec subtitle) =>
    [
        ("subtitle", subtitle.Language ?? ""),
        .. FactsOf(subtitle.Source),
        ("name", subtitle.Name),
        ("encoding", subtitle.Encoding),
        ("offset", subtitle.Shift()?.Ticks),
    ];

    private static string Hash(IEnumerable<Fact> facts)
    {
        var text = new StringBuilder();
        foreach (var (name, value) in facts.Where(fact => fact.Value is not null))
        {
            var written = Convert.ToString(value, CultureInfo.InvariantCulture)!;
            text.Append(CultureInfo.InvariantCulture, $"{name}={written.Length}:{written}\n");
        }

        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text.ToString())).AsSpan(0, HashBytes));
    }

    /// <summary>What each entry drops is what it matches, less what the entries before it keep, in whatever order those stand.</summary>
    private static string? Drops(IReadOnlyList<TrackSpec> tracks)
    {
        static string Show(TrackMatch match) => $"{match.Kind}/{match.Language}/{match.SourceIndex}/{match.Name}";

        static bool Overlap(TrackMatch one, TrackMatch other) =>
            one.Kind == other.Kind && (one.SourceIndex ?? other.SourceIndex) == (other.SourceIndex ?? one.SourceIndex);

        var drops = tracks.Index().Where(entry => entry.Item.Drop == true).Select(entry =>
        {
            var kept = tracks.Take(entry.Index).Where(earlier => earlier.Drop != true && Overlap(earlier.Match, entry.Item.Match));
            var exceptions = kept.Select(earlier => Show(earlier.Match)).Order(StringComparer.Ordinal);
            return string.Join(" but ", exceptions.Prepend(Show(entry.Item.Match)));
        });
        return drops.Any() ? string.Join('\n', drops.Order(StringComparer.Ordinal)) : null;
    }
}
