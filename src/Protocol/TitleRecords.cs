using System.Runtime.CompilerServices;
using Google.Protobuf;
using Rondo.Core;
using Rondo.Core.Layout;
using Rondo.Core.Titles;

namespace Rondo.Protocol;

/// <summary>Converts titles and placements to and from the form in which they travel and are stored.</summary>
internal static class TitleRecords
{
    public static VersionRef ToRecord(this ObjectVersion id) => new() { Name = id.Name, Version = id.Version };

    public static ObjectVersion ToVersion(this VersionRef id) => new(id.Name, id.Version);

    public static PlacementRecord ToRecord(this Placement placement) => new()
    {
        Nodes = { placement.Nodes },
        StripeFactor = placement.StripeFactor,
        Stagger = placement.Stagger,
        Copies = placement.Copies,
        Domains = { placement.Domains },
        Rotation = placement.Rotation,
    };

    public static Placement ToPlacement(this PlacementRecord record) =>
        new([.. record.Nodes], record.StripeFactor, record.Stagger, record.Copies, [.. record.Domains], record.Rotation);

    public static TrimRecord ToRecord(this Trim trim) => new() { StartMicros = MicrosIn(trim.Start), EndMicros = MicrosIn(trim.End) };

    public static Trim ToTrim(this TrimRecord record) =>
        new(TimeSpan.FromMicroseconds(record.StartMicros), TimeSpan.FromMicroseconds(record.EndMicros));

    public static TitleRecord ToRecord(this Title title) => new()
    {
        Id = title.Id.ToRecord(),
        OriginMicros = MicrosIn(title.Origin),
        Strands = { title.Strands.Select(ToRecord) },
        Notes = { title.Notes },
        Ladder = title.Ladder,
        IsUnfinished = title.IsUnfinished,
        Draft = title.Draft is { } draft
            ? new() { SourceBytes = draft.SourceBytes, Reason = draft.Reason, IsSteady = draft.IsSteady, CanSeek = draft.CanSeek }
            : null,
        Trim = title.Trim?.ToRecord(),
        Poster = title.Poster is { } poster ? ToRecord(poster) : null,
        Chapters =
        {
            title.Chapters.Select(
                chapter => new ChapterRecord { StartMillis = (long)chapter.Start.TotalMilliseconds, Name = chapter.Name }),
        },
    };

    public static Title ToTitle(this TitleRecord record) =>
        new(record.Id.ToVersion(), TimeSpan.FromMicroseconds(record.OriginMicros), [.. record.Strands.Select(ToStrand)])
        {
            Notes = [.. record.Notes],
            Ladder = record.Ladder,
            IsUnfinished = record.IsUnfinished,
            Draft = record.Draft is { } draft ? new(draft.SourceBytes, draft.Reason, draft.IsSteady, draft.CanSeek) : null,
            Trim = record.Trim?.ToTrim(),
            Poster = record.Poster is { } poster
                ? new(poster.Jpeg.Memory, poster.Choice, poster.HasAtMicros ? TimeSpan.FromMicroseconds(poster.AtMicros) : null)
                : null,
            Chapters = [.. record.Chapters.Select(chapter => new Chapter(TimeSpan.FromMilliseconds(chapter.StartMillis), chapter.Name))],
        };

    private static long MicrosIn(TimeSpan time) => time.Ticks / TimeSpan.TicksPerMicrosecond;

    private static PosterRecord ToRecord(Poster poster)
    {
        var record = new PosterRecord { Jpeg = ByteString.CopyFrom(poster.Jpeg.Span), Choice = poster.Choice };
        if (poster.At is { } at)
        {
            record.AtMicros = MicrosIn(at);
        }

        return record;
    }

    private static StrandRecord ToRecord(Strand strand)
    {
        // An optional field is absent only while it has never been set.
        var record = RequiredFieldsOf(strand);
        if (strand.SourceIndex is { } index)
        {
            record.SourceIndex = index;
        }

        if (strand.SubtitleFile is { } file)
        {
            record.SubtitleFile = file;
        }

        return record;
    }

    private static StrandRecord RequiredFieldsOf(Strand strand) => new()
    {
        Kind = (StrandRecord.Types.Kind)strand.Kind,
        Timescale = strand.Timescale,
        Starts = { strand.Chunks.Select(chunk => chunk.Start) },
        Durations = { strand.Chunks.Select(chunk => chunk.Duration) },
        Lengths = { strand.Chunks.Select(chunk => chunk.Length) },
        Checksums = { strand.Chunks.Select(chunk => chunk.Checksum) },
        KeyframeLengths = { strand.Chunks.Select(chunk => chunk.KeyframeLength) },
        Leads = { strand.Chunks.Any(chunk => chunk.Lead != 0) ? strand.Chunks.Select(chunk => chunk.Lead) : [] },
        Codec = strand.Codec,
        Init = ByteString.CopyFrom(strand.Init.Span),
        Language = strand.Language,
        Name = strand.Name,
        Width = strand.Width,
        Height = strand.Height,
        FrameRate = strand.FrameRate,
        Channels = strand.Channels,
        SampleRate = strand.SampleRate,
        Independent = strand.Independent,
        TranscodeReason = strand.TranscodeReason,
        Role = (int)strand.Role,
        CaptionChannels = { strand.CaptionChannels },
        Ends = strand.Ends is { } ends ? new() { Strand = ends.Strand, First = ends.First, Count = ends.Count } : null,
    };

    private static Strand ToStrand(StrandRecord record, int id) => new()
    {
        Id = id,
        Kind = (StrandKind)record.Kind,
        Timescale = record.Timescale,
        Chunks = ChunksOf(record),
        Codec = record.Codec,
        Init = record.Init.Memory,
        Language = record.Language,
        Name = record.Name,
        Width = record.Width,
        Height = record.Height,
        FrameRate = record.FrameRate,
        Channels = record.Channels,
        SampleRate = record.SampleRate,
        Independent = record.Independent,
        TranscodeReason = record.TranscodeReason,
        Role = (StrandRole)record.Role,
        SourceIndex = record.HasSourceIndex ? record.SourceIndex : null,
        SubtitleFile = record.HasSubtitleFile ? record.SubtitleFile : null,
        CaptionChannels = record.CaptionChannels.Count > 0 ? record.CaptionChannels.ToArray() : [],
        Ends = record.Ends is { } ends ? new(ends.Strand, ends.First, ends.Count) : null,
    };

    [MethodImpl(Compiled.AtOnce)]
    private static Chunk[] ChunksOf(StrandRecord record)
    {
        var chunks = new Chunk[record.Starts.Count];
        for (var i = 0; i < chunks.Length; i++)
        {
            var lead = i < record.Leads.Count ? record.Leads[i] : 0;
            chunks[i] = new(
                record.Starts[i], record.Durations[i], record.Lengths[i], record.Checksums[i], record.KeyframeLengths[i], lead);
        }

        return chunks;
    }
}
