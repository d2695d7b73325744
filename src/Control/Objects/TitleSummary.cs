using Rondo.Api.Objects;
using Rondo.Api.Values;
using Rondo.Core.Titles;

namespace Rondo.Control.Objects;

/// <summary>What status shows of a title. The playout vectors stay with the data.</summary>
internal sealed record TitleSummary(string Version, Duration Duration, IReadOnlyList<StrandStatus> Strands)
{
    public long Bytes => Strands.Sum(strand => strand.Bytes);

    public IEnumerable<(StrandKind Kind, long Bytes)> Sizes =>
        Strands.Select(strand => (Enum.TryParse<StrandKind>(strand.Kind, out var kind) ? kind : StrandKind.Video, strand.Bytes));

    /// <summary>The title with each strand as one chunk, which is all that checking a rope needs.</summary>
    public Title Outline(string name) => new(new(name, Version), TimeSpan.Zero,
    [
        .. Strands.Zip(Sizes).Select((strand, id) => new Strand
        {
            Id = id,
            Kind = strand.Second.Kind,
            Timescale = (int)TimeSpan.TicksPerSecond,
            Chunks = [new(0, Duration.Value.Ticks, 0, 0)],
            Codec = strand.First.Codec ?? "",
            Language = strand.First.Language ?? "",
            Name = strand.First.Name ?? "",
        }),
    ]);

    public static TitleSummary Of(Title title) =>
        new(
            title.Id.Version,
            Duration.FromSeconds(Math.Round(title.Duration.TotalSeconds, 3)),
            [.. title.Strands.Select(Describe)]);

    public static TitleSummary? From(MediaObjectStatus status) =>
        status is { Version: { } version, Duration: { } duration, Strands: { } strands } ? new(version, duration, strands) : null;

    private static StrandStatus Describe(Strand strand) => new()
    {
        Kind = strand.Kind.ToString(),
        Codec = Known(strand.Codec),
        Language = Known(strand.Language),
        Name = Known(strand.Name),
        Width = Known(strand.Width),
        Height = Known(strand.Height),
        Channels = Known(strand.Channels),
        Chunks = strand.Chunks.Count,
        Bytes = strand.Bytes,
        TranscodeReason = Known(strand.TranscodeReason),
    };

    private static string? Known(string text) => text == "" ? null : text;

    private static int? Known(int number) => number == 0 ? null : number;
}
