namespace Rondo.Media.Ingest;

/// <summary>Gives the tracks of one kind names that differ, for a player's menu.</summary>
internal sealed class StrandNames(string fallback)
{
    private const int MaxName = 100;

    private readonly HashSet<string> _taken = [];

    public string Next(string? title, string language)
    {
        var wanted = string.IsNullOrWhiteSpace(title) ? language : string.Concat(title.Trim().EnumerateRunes().Take(MaxName));
        wanted = wanted.Length > 0 ? wanted : fallback;
        var name = wanted;
        for (var number = 2; _taken.Contains(name); number++)
        {
            name = $"{wanted} {number}";
        }

        _taken.Add(name);
        return name;
    }
}
