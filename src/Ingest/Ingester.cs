using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Finishing;
using Rondo.Ingest.Planning;
using Rondo.Ingest.Sources;
using Rondo.Ingest.Subtitles;

namespace Rondo.Ingest;

/// <summary>
/// Turns a source into a title as quickly as it can, handing each chunk to a sink as it is cut. <see cref="Finisher"/> does what takes
/// long.
/// </summary>
internal static class Ingester
{
    /// <summary>Status is read by people, and stored with every change to the object.</summary>
    public const int MaxNotes = 20;

    /// <exception cref="IngestException">The source is at fault.</exception>
    public static async Task<Title> RunAsync(IngestRequest request, IChunkSink sink, CancellationToken cancel)
    {
        using var scratch = new ScratchFolder(request.ScratchDirectory);

        // Subtitles first: a fault in one should not wait for a long download.
        var files = await TextStrands.ReadFilesAsync(request, earlier: null, scratch.Path, cancel);
        var (title, embedded) = await OpenedSource.UseAsync(request, scratch.Path, async (source, stop) =>
        {
            var plan = await IngestPlanner.PlanAsync(source, request.Spec, stop);
            RoomCheck.BeforeCutting(request, plan);
            return await CutAsync(request, plan, scratch.Path, sink, stop);
        }, cancel);
        return await TextStrands.AddAsync(title, files, embedded, request.Spec, sink, cancel);
    }

    /// <summary>Makes a version with the spec's subtitle files from an earlier one. Only subtitles go to the sink.</summary>
    public static async Task<Title> ReplaceSubtitlesAsync(
        IngestRequest request, Title earlier, IStoredTitle stored, IChunkSink sink, CancellationToken cancel)
    {
        using var scratch = new ScratchFolder(request.ScratchDirectory);
        var files = await TextStrands.ReadFilesAsync(request, earlier, scratch.Path, cancel);
        var shared = earlier.Strands.Where(strand => strand.Kind != StrandKind.Text).Select(strand => strand.Id);
        await sink.BeginAsync(expectedBytes: 0, [.. shared], cancel);
        return await TextStrands.ReplaceAsync(earlier with { Id = request.Id }, files, stored, request.Spec, sink, cancel);
    }

    /// <summary>Only reading all of a file shows that it can be copied. Nearly all can, so this copies, and starts over if not.</summary>
    private static async Task<(Title Title, SubtitleFile[] Subtitles)> CutAsync(
        IngestRequest request, IngestPlan plan, string scratch, IChunkSink sink, CancellationToken cancel)
    {
        while (plan.Strands.Any(strand => strand.Kind != StrandKind.Text))
        {
            var quick = plan.Quickened();
            using var cutter = new Cutter(quick, request.ChunkDuration, sink);
            await sink.BeginAsync(quick.ExpectedBytes, [], cancel);
            try
            {
                await cutter.RunAsync(scratch, cancel);
                string[] notes = [.. plan.Notes, .. TitleCheck.Run(cutter.Strands), .. cutter.Log.Notes];
                var title = WithWorkLeft(TitleOf(request.Id, cutter.Strands), quick, request.Spec) with
                {
                    Notes = [.. notes.Take(MaxNotes)],
                };
                return (title with { Chapters = SourceChapters.Of(plan.Inputs[0], title) }, [.. cutter.Subtitles]);
            }
            catch (StrandFaultException fault)
            {
                plan = plan.After(fault);
            }
        }

        throw new IngestException("NotMedia", $"{plan.Source.Shown} holds no video or audio, or tracks drops all of it");
    }

    private static Title WithWorkLeft(Title title, IngestPlan plan, MediaObjectSpec spec)
    {
        var takesRungs = plan.Pictures.Count == 1 && spec.Renditions is null or [];
        var ladder = (takesRungs ? spec.Layout?.Ladder : null) ?? LadderPolicy.None;
        var top = plan.Strands[0];
        var draft = top.IsQuick
            ? new Draft(
                plan.SourceBytes,
                top.Reason,
                IsSteady: top.SteadyRate is not null,
                CanSeek: top.Input.CanSeek && top.SteadyRate is null && top.Reason != PictureCheck.KeyframesApart)
            : null;
        var isUnchecked = plan.Strands.Any(strand => strand is { IsCopy: true, Kind: not StrandKind.Text } && !plan.DecodesAllOf(strand));
        var lacksRungs = ladder != LadderPolicy.None && Rungs.Add(top, ladder, plan.Bitrate).Count > 1;
        return title with { Ladder = $"{ladder}", Draft = draft, IsUnfinished = draft is not null || isUnchecked || lacksRungs };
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
