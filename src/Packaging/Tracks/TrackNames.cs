using Rondo.Core.Titles;

namespace Rondo.Packaging.Tracks;

/// <summary>Gives the tracks of one kind names that a viewer can read, and that differ.</summary>
internal sealed class TrackNames(IEnumerable<string>? taken = null)
{
    private const int MaxName = 100;

    private readonly HashSet<string> _taken = [.. taken ?? []];

    /// <summary>The name of a track that has no title.</summary>
    public static string Describe(StrandKind kind, string language, StrandRole role)
    {
        var name = language.Length > 0 ? LanguageNames.Of(language) : kind == StrandKind.Text ? "Subtitles" : "Audio";
        return role switch
        {
            StrandRole.Forced => $"{name} (forced)",
            StrandRole.Captions => $"{name} (SDH)",
            StrandRole.Description => kind == StrandKind.Text ? $"{name} (description)" : $"{name} (audio description)",
            StrandRole.Commentary => $"{name} (commentary)",
            _ => name,
        };
    }

    public string Next(StrandKind kind, string? title, string language, StrandRole role)
    {
        var wanted = string.IsNullOrWhiteSpace(title)
            ? Describe(kind, language, role)
            : string.Concat(title.Trim().EnumerateRunes().Take(MaxName));
        var name = wanted;
        for (var number = 2; _taken.Contains(name); number++)
        {
            name = $"{wanted} {number}";
        }

        _taken.Add(name);
        return name;
    }
}
