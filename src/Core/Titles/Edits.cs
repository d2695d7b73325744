namespace Rondo.Core.Titles;

/// <summary>What makes a strand hold the ends of another one's trim.</summary>
/// <param name="Strand">The strand that is trimmed.</param>
/// <param name="First">The first of its chunks that play as they are stored, between the two ends.</param>
/// <param name="Count">How many do. With none, the ends are all that plays, and may be any number of chunks.</param>
internal sealed record TrimEnds(int Strand, int First, int Count);

/// <summary>The part of a title that plays, counted from its start.</summary>
internal sealed record Trim(TimeSpan Start, TimeSpan End);

/// <summary>A poster that somebody chose.</summary>
/// <param name="Choice">Tells it from the poster of any other spec.</param>
/// <param name="At">The moment that it shows, if it is a frame of the title.</param>
internal sealed record Poster(ReadOnlyMemory<byte> Jpeg, string Choice, TimeSpan? At);

/// <summary>A trimmed title keeps all its strands, and has one more for each that holds the chunks at its cuts.</summary>
internal static class Edits
{
    /// <summary>The title as it was ingested.</summary>
    public static Title Unedited(this Title stored) =>
        stored with { Strands = [.. stored.Strands.Where(strand => strand.Ends is null)], Trim = null, Poster = null };

    /// <summary>The title as viewers get it. Nothing that was cut off can be reached through it.</summary>
    public static Title AsPlayed(this Title stored)
    {
        if (stored.Trim is not { } trim)
        {
            return stored;
        }

        var strands = stored.Strands.Where(strand => strand.Ends is not null).Select((ends, id) => Spliced(stored, ends) with { Id = id });
        var firstChapter = stored.Chapters.LastOrDefault(chapter => chapter.Start <= trim.Start);
        var chapters = stored.Chapters
            .Where(chapter => ReferenceEquals(chapter, firstChapter) || (chapter.Start > trim.Start && chapter.Start < trim.End))
            .Select(chapter => chapter with { Start = TimeSpan.Max(TimeSpan.Zero, chapter.Start - trim.Start) });
        return stored with { Origin = stored.Origin + trim.Start, Strands = [.. strands], Chapters = [.. chapters] };
    }

    private static Strand Spliced(Title stored, Strand ends)
    {
        var (whole, first, count) = ends.Ends!;
        return ends with
        {
            Chunks = [ends.Chunks[0], .. stored.Strands[whole].Chunks.Skip(first).Take(count), .. ends.Chunks.Skip(1)],
            StoredId = ends.Id,
        };
    }
}
