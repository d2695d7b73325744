using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Planning;
using Rondo.Ingest.Sources;
using Rondo.Ingest.Subtitles;

namespace Rondo.Ingest;

/// <summary>Turns a source into a title, handing each chunk to a sink as it is cut.</summary>
internal static class Ingester
{
    /// <summary>Status is read by people, and stored with every change to the object.</summary>
    private const int MaxNotes = 20;

    /// <exception cref="IngestException">The source is at fault.</exception>
    public static async Task<Title> RunAsync(IngestRequest request, IChunkSink sink, CancellationToken cancel)
    {
        using var scratch = new ScratchFolder(request.ScratchDirectory);

        // Subtitles first: a fault in one should not wait for a long download.
        var files = await TextStrands.ReadFilesAsync(request, earlier: null, scratch.Path, cancel);
        var source = await OpenedSource.OpenAsync(request, scratch.Path, cancel);
        var plan = await IngestPlanner.PlanAsync(source, request.Spec, cancel);
        RoomCheck.BeforeCutting(request, plan);
        var (title, embedded) = await CutAsync(request, plan, scratch.Path, sink, cancel);
        return await TextStrands.AddAsync(title, files, embedded, request.Spec, sink, cancel);
    }

    /// <summary>Makes a version with the spec's subtitle files from an earlier one. Only subtitles go to the sink.</summary>
    public static async Task<Title> ReplaceSubtitlesAsync(
        IngestRequest request, Title earlier, IStoredTitle stored, IChunkSink sink, CancellationToken cancel)
    {
        using var scratch = new ScratchFolder(request.ScratchDirectory);
        var files = await TextStrands.ReadFilesAsync(request, earlier, scratch.Path, cancel);
        await sink.BeginAsync(expectedBytes: 0, cancel);
        return await TextStrands.ReplaceAsync(earlier with { Id = request.Id }, files, stored, request.Spec, sink, cancel);
    }

    /// <summary>Only reading all of a file shows that it can be copied. Nearly all can, so this copies, and starts over if not.</summary>
    private static async Task<(Title Title, SubtitleFile[] Subtitles)> CutAsync(
        IngestRequest request, IngestPlan plan, string scratch, IChunkSink sink, CancellationToken cancel)
    {
        while (plan.Strands.Any(strand => strand.Kind != StrandKind.Text))
        {
            using var cutter = new Cutter(plan, request.ChunkDuration, sink);
            await sink.BeginAsync(plan.ExpectedBytes, cancel);
            try
            {
                await cutter.RunAsync(scratch, cancel);
                string[] notes = [.. plan.Notes, .. TitleCheck.Run(cutter.Strands), .. cutter.Log.Notes];
                var title = TitleOf(request.Id, cutter.Strands) with { Notes = [.. notes.Take(MaxNotes)] };
                return (title with { Chapters = SourceChapters.Of(plan.Inputs[0], title) }, [.. cutter.Subtitles]);
            }
            catch (StrandFaultException fault)
            {
                plan = plan.After(fault);
            }
        }

        throw new IngestException("NotMedia", $"{plan.Source.Shown} holds no video or audio, or tracks drops all of it");
    }

    private static Title TitleOf(ObjectVersion id, IReadOnlyList<MadeStrand> made)
    {
        var strands = made.Select(one => one.Strand.Kind == StrandKind.Video ? InStepWith(made[0].Strand, one.Strand) : one.Strand);

        // Titles are stored with their origin in whole microseconds.
        var start = strands.Min(strand => strand.ToTime(strand.Chunks[0].Start));
        return new(id, TimeSpan.FromMicroseconds(start.Ticks / TimeSpan.TicksPerMicrosecond), [.. strands]);
    }

    /// <summary>Renditions stand in for each other only if their chunks start at the very same time, so rounding is taken out.</summary>
    private static Strand InStepWith(Strand top, Strand rendition) => rendition with
    {
        Chunks = rendition.Chunks.Zip(top.Chunks, (own, model) => own with { Start = model.Start, Duration = model.Duration }).ToArray(),
    };
}
