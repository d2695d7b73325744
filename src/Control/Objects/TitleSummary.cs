using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Api.Values;
using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Planning;
using Rondo.Packaging.Tracks;

namespace Rondo.Control.Objects;

/// <summary>The part of a title that an object's status shows. It leaves out the playout vectors, which only nodes need.</summary>
internal sealed record TitleSummary(string Version, Duration Duration, IReadOnlyList<StrandStatus> Strands)
{
    public IReadOnlyList<string>? Notes { get; init; }

    public WorkLeft? WorkLeft { get; init; }

    public TrimStatus? Trim { get; init; }

    /// <summary>Null for a title of a release that did not record it.</summary>
    public LadderPolicy? RecordedLadder { get; init; }

    public LadderPolicy Ladder => RecordedLadder ?? (HasRungs ? LadderPolicy.Auto : LadderPolicy.None);

    public bool HasPicture => Strands is [{ Width: > 0 }, ..];

    public bool HasRungs => Strands.Any(strand => strand.TranscodeReason == Rungs.Reason);

    /// <summary>Whether it has just one picture, and that is large enough for a rung below it.</summary>
    public bool TakesRungs => Strands.Where(strand => strand.Width > 0).ToList() is [{ Width: { } width, Height: { } height }]
        && Rungs.AnyFitBelow(Math.Min(width, height));

    public int CopiedSounds => Strands.Count(
        strand => KindOf(strand) == StrandKind.Audio && strand.TranscodeReason is null && DecodeCheck.CanDecode(strand.Codec ?? ""));

    public long Bytes => Strands.Sum(strand => strand.Bytes);

    public IReadOnlyList<(StrandKind Kind, long Bytes)> Sizes => [.. Strands.Select(strand => (KindOf(strand), strand.Bytes))];

    /// <summary>The title with each strand as one chunk, which is all that checking a rope needs.</summary>
    public Title Outline(string name) => new(new(name, Version), TimeSpan.Zero,
    [
        .. Strands.Select((strand, id) => new Strand
        {
            Id = id,
            Kind = KindOf(strand),
            Timescale = (int)TimeSpan.TicksPerSecond,
            Chunks = [new(0, Duration.Value.Ticks, 0, 0)],
            Codec = strand.Codec ?? "",
            Language = strand.Language ?? "",
            Name = strand.Name ?? "",
        }),
    ]);

    public static TitleSummary Of(Title title) =>
        new(title.Id.Version, RoundToMilliseconds(
            title.AsPlayed().Duration), [.. title.Unedited().Strands.Select(one => Describe(one, title))])
        {
            Trim = title.Trim is { } trim
                ? new() { Start = new(trim.Start), End = new(trim.End), Of = RoundToMilliseconds(title.Duration) }
                : null,
            Notes = title.Notes.Count > 0 ? title.Notes : null,
            WorkLeft = title.Draft is not null ? Api.Objects.WorkLeft.Picture : title.IsUnfinished ? Api.Objects.WorkLeft.Finish : null,
            RecordedLadder = Enum.TryParse<LadderPolicy>(title.Ladder, out var ladder) ? ladder : null,
        };

    public static Duration RoundToMilliseconds(TimeSpan time) => Duration.FromSeconds(Math.Round(time.TotalSeconds, digits: 3));

    public static TitleSummary? From(MediaObjectStatus status) =>
        status is { Version: { } version, Duration: { } duration, Strands: { } strands }
            ? new(version, duration, strands)
            {
                Notes = status.Notes,
                WorkLeft = status.WorkLeft,
                RecordedLadder = status.Ladder,
                Trim = status.Trim,
            }
            : null;

    /// <summary>Says which entry of the spec's tracks is about no stored track; null when each is. One that drops leaves none.</summary>
    public string? UnmatchedIn(IReadOnlyList<TrackSpec>? entries)
    {
        var tracks = Strands.Select(
            strand => new TrackIdentity(KindOf(strand), strand.Language ?? "", strand.Name ?? "", strand.SourceIndex));
        var (index, unmatched) = (entries ?? []).Index()
            .FirstOrDefault(entry => entry.Item.Drop != true && !tracks.Any(entry.Item.Match.Picks));
        return unmatched is null ? null : $"tracks[{index}] matches none of the tracks in status.strands.";
    }

    private static StrandKind KindOf(StrandStatus strand) => Enum.TryParse<StrandKind>(strand.Kind, out var kind) ? kind : StrandKind.Video;

    private static StrandStatus Describe(Strand strand, Title title) => new()
    {
        Kind = strand.Kind.ToString(),
        Codec = Known(strand.Codec),
        Language = Known(strand.Language),
        Name = Known(strand.Name),
        Role = strand.Role == StrandRole.Normal ? null : strand.Role.ToString(),
        SourceIndex = strand.SourceIndex,
        IsFile = strand.SubtitleFile is null ? null : true,
        Width = Known(strand.Width),
        Height = Known(strand.Height),
        Channels = Known(strand.Channels),
        Chunks = strand.Chunks.Count,
        Bytes = strand.Bytes + title.Strands.Where(ends => ends.Ends?.Strand == strand.Id).Sum(ends => ends.Bytes),
        TranscodeReason = Known(strand.TranscodeReason),
    };

    private static string? Known(string text) => text == "" ? null : text;

    private static int? Known(int number) => number == 0 ? null : number;
}
