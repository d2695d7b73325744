using Rondo.Core.Titles;
using Rondo.Ingest.Planning;
using Rondo.Packaging.Playlists;

namespace Rondo.Ingest;

/// <summary>Puts a source's chapters on its title's timeline.</summary>
internal static class SourceChapters
{
    private const int MaxChapters = 500;
    private const int MaxNameLetters = 200;

    public static Chapter[] Of(MediaInput input, Title title)
    {
        var starts = input.Probe.Chapters
            .Select(chapter => (Start: Math.Max(0, input.ToMediaTime(chapter.StartTime) - title.Origin.TotalSeconds ?? 0), chapter.Tags))
            .Where(chapter => chapter.Start < title.Duration.TotalSeconds)
            .OrderBy(chapter => chapter.Start)
            .DistinctBy(chapter => Math.Round(chapter.Start, digits: 3))
            .Take(MaxChapters);
        return [.. starts.Select((chapter, index) => new Chapter(TimeSpan.FromSeconds(chapter.Start), NameOf(chapter.Tags, index)))];
    }

    private static string NameOf(IReadOnlyDictionary<string, string>? tags, int index)
    {
        var given = tags?.FirstOrDefault(tag => tag.Key.Equals("title", StringComparison.OrdinalIgnoreCase)).Value;
        var name = string.Concat(TrackFacts.Printable(given ?? "").Trim().EnumerateRunes().Take(MaxNameLetters));
        return name.Length > 0 ? name : $"Chapter {index + 1}";
    }
}
