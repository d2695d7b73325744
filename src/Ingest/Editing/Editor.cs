using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Previews;

namespace Rondo.Ingest.Editing;

/// <summary>Gives a version that is being written its trim and its poster.</summary>
/// <param name="earlier">The version that it is made from, if any.</param>
/// <param name="keepsEdits">Whether it gets the edits of that version, as when it only finishes it, and not those of the spec.</param>
internal sealed class Editor(IngestRequest request, Title? earlier, bool keepsEdits)
{
    private const string PosterCutOff = "The poster's frame is outside the trim, so a typical frame is used instead.";

    /// <summary>An encoder's run-up puts sound this far before a source's start, at the most.</summary>
    private static readonly TimeSpan LongestPriming = TimeSpan.FromMilliseconds(100);

    private bool IsTrimmed => keepsEdits ? earlier?.Trim is not null : request.Spec.Trim is not (null or { Start: null, End: null });

    /// <summary>The title that further versions are made from.</summary>
    public static Title Undo(Title stored) => stored.Unedited() with
    {
        Notes = [.. stored.Notes.Where(note => note != PosterCutOff && !note.StartsWith(Trimmer.NoteStart, StringComparison.Ordinal))],
    };

    /// <param name="make">Writes the unedited title.</param>
    /// <param name="basis">Holds the chunks of <c>earlier</c>.</param>
    /// <returns>Also the previews, if the trim calls for others than those of the unedited title.</returns>
    public async Task<(Title Title, Func<Task<PreviewImages?>>? Previews)> RunAsync(
        Func<IChunkSink, Task<Title>> make, IChunkSink sink, IStoredTitle? basis, string scratch, CancellationToken cancel)
    {
        var choice = request.PosterChoice;
        var poster = keepsEdits ? earlier?.Poster : null;
        var at = keepsEdits ? null : request.Spec.Poster?.At?.Value;
        if (!keepsEdits && request.Spec.Poster?.Source is { } source)
        {
            poster = await PosterMaker.FromFileAsync(source, choice, earlier?.Poster, request, scratch, cancel);
        }

        // Keeping every chunk costs time and space, so it is done only for an edit that reads them.
        if (!IsTrimmed && at is null && earlier?.Trim is null)
        {
            return (await make(sink) with { Poster = poster }, null);
        }

        var spool = new SpooledSink(sink, basis, scratch);
        var whole = await make(spool);
        var title = IsTrimmed ? await new Trimmer(whole, spool.ReadChunkAsync, spool, scratch).RunAsync(TrimOf(whole), cancel) : whole;
        at += PrimingOf(whole);
        if (at <= whole.Duration && title.Trim is { } kept && (at < kept.Start || at >= kept.End))
        {
            title = title with { Notes = [.. title.Notes, PosterCutOff] };
        }
        else if (at is { } moment)
        {
            poster = await PosterMaker.FromFrameAsync(whole, moment, choice, spool.ReadChunkAsync, scratch, cancel);
        }

        var isCutAnew = title.Trim is not null || earlier?.Trim is not null;
        return (title with { Poster = poster }, isCutAnew ? () =>
            PreviewMaker.MakeAsync(title, spool.ReadChunkAsync, scratch, cancel) : null);
    }

    /// <summary>A spec counts from the source's start, as an editing program does. A title counts from its first sound.</summary>
    private static TimeSpan PrimingOf(Title title) =>
        OutputArguments.Offset - title.Origin is { Ticks: > 0 } priming && priming <= LongestPriming ? priming : TimeSpan.Zero;

    private Trim TrimOf(Title title) => keepsEdits
        ? earlier!.Trim!
        : new(
            request.Spec.Trim!.Start?.Value + PrimingOf(title) ?? TimeSpan.Zero,
            request.Spec.Trim.End?.Value + PrimingOf(title) ?? TimeSpan.MaxValue);
}
