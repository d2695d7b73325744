using System.IO.Hashing;
using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Sources;
using Rondo.Ingest.Subtitles;
using Rondo.Packaging.Subtitles;
using Rondo.Packaging.Tracks;

namespace Rondo.Ingest;

/// <summary>Stores subtitles. A text strand is one WebVTT chunk: it is small, and every DASH player takes that form.</summary>
internal static class TextStrands
{
    private const int Timescale = 1_000_000;

    /// <param name="earlier">The version whose stored text stands in for a file that is gone, as after a restore.</param>
    public static async Task<List<SubtitleFile>> ReadFilesAsync(
        IngestRequest request, Title? earlier, string scratch, CancellationToken cancel)
    {
        var files = new List<SubtitleFile>();
        foreach (var subtitle in request.Spec.Subtitles ?? [])
        {
            var stored = earlier?.Strands.FirstOrDefault(
                strand => files.Count < request.StoredSubtitles.Count && strand.SubtitleFile == request.StoredSubtitles[files.Count]);
            try
            {
                var file = await SourceFile.OpenAsync(
                    subtitle.Source, request, Path.Combine(scratch, "subtitles"), IngestLimits.SubtitleBytes, relay: null, cancel);
                var read = SubtitleFile.Read(await File.ReadAllBytesAsync(file.Path, cancel), subtitle, file.Shown);
                files.Add(read with { Position = files.Count });
            }
            catch (IngestException error) when (error.IsSourceGone && stored is not null)
            {
                files.Add(SubtitleFile.OfStored(stored, subtitle) with { Position = files.Count });
            }
        }

        return files;
    }

    public static async Task<Title> AddAsync(
        Title title, List<SubtitleFile> files, SubtitleFile[] embedded, MediaObjectSpec spec, IChunkSink sink, CancellationToken cancel)
    {
        var empty = embedded.Where(file => file.Cues.Count == 0).Select(file => $"The subtitles {file.Name} were left out as empty.");
        var all = Named(files, embedded.Select(file => file.Name), spec).Concat(embedded);
        return await AppendAsync(title with { Notes = [.. title.Notes, .. empty] }, ToStrands(title, all), sink, cancel);
    }

    /// <summary>Keeps the source's own subtitles, and takes the files in place of those that the title has.</summary>
    public static async Task<Title> ReplaceAsync(
        Title title, List<SubtitleFile> files, IStoredTitle stored, MediaObjectSpec spec, IChunkSink sink, CancellationToken cancel)
    {
        var embedded = title.Strands.Where(strand => strand is { Kind: StrandKind.Text, SubtitleFile: null }).ToList();
        List<(Strand Strand, byte[] Bytes)> texts = [];
        foreach (var file in Named(files, embedded.Select(strand => strand.Name), spec))
        {
            texts.Add(file.Stored is { } kept
                ? (kept with { Language = file.Language, Name = file.Name, Role = file.Role, SubtitleFile = file.Position },
                    await stored.ReadChunkAsync(kept, 0, cancel))
                : ToStrand(title, file));
        }

        foreach (var strand in embedded)
        {
            texts.Add((strand, await stored.ReadChunkAsync(strand, 0, cancel)));
        }

        var media = title with { Strands = [.. title.Strands.Where(strand => strand.Kind != StrandKind.Text)] };
        return await AppendAsync(media, texts, sink, cancel);
    }

    /// <param name="taken">The source's own tracks keep the names that they were matched by.</param>
    private static IEnumerable<SubtitleFile> Named(List<SubtitleFile> files, IEnumerable<string> taken, MediaObjectSpec spec)
    {
        var names = new TrackNames(taken);
        return files.Select(file => file with { Name = names.Next(StrandKind.Text, file.Name, file.Language, file.Role) })
            .Where(file => TrackSettings.Find(spec.Tracks, new(StrandKind.Text, file.Language, file.Name, null))?.Drop != true);
    }

    private static List<(Strand Strand, byte[] Bytes)> ToStrands(Title title, IEnumerable<SubtitleFile> files) =>
        [.. files.Where(file => file.Cues.Count > 0).Select(file => ToStrand(title, file))];

    private static (Strand Strand, byte[] Bytes) ToStrand(Title title, SubtitleFile file)
    {
        var zero = title.Origin - OutputArguments.Offset - file.Offset;
        var cues = WebVtt.Window(file.Cues, zero, zero + title.Duration, TimeSpan.Zero).ToList();
        var bytes = WebVtt.Write(cues, title.Origin);
        var chunk = new Chunk(
            (long)title.Origin.TotalMicroseconds, (long)title.Duration.TotalMicroseconds, bytes.Length, XxHash3.HashToUInt64(bytes));
        var strand = new Strand
        {
            Id = 0,
            Kind = StrandKind.Text,
            Timescale = Timescale,
            Chunks = [chunk],
            Codec = "wvtt",
            Language = file.Language,
            Name = file.Name,
            Role = file.Role,
            SourceIndex = file.SourceIndex,
            SubtitleFile = file.Position,
            Independent = true,
            TranscodeReason = StrayCues.NoteOn(file, cues.Count, title.Duration) ?? file.Note,
        };
        return (strand, bytes);
    }

    private static async Task<Title> AppendAsync(
        Title title, List<(Strand Strand, byte[] Bytes)> texts, IChunkSink sink, CancellationToken cancel)
    {
        var strands = title.Strands.ToList();
        foreach (var (strand, bytes) in texts)
        {
            await sink.WriteAsync(new(strands.Count, StrandKind.Text, 0, title.Duration, strand.Chunks[0].Checksum, bytes), 1, cancel);
            strands.Add(strand with { Id = strands.Count });
        }

        // A note on stray cues goes with its file, so it is taken from the strands each time.
        var strays = texts.Select(text => text.Strand.TranscodeReason).Where(StrayCues.IsNote);
        string[] notes = [.. title.Notes.Where(note => !StrayCues.IsNote(note)), .. strays.Distinct().Take(Ingester.MaxNotes)];
        return title with { Strands = strands, Notes = notes };
    }
}
