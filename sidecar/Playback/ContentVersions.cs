using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Core.Ropes;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Media.Ropes;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Playback;

/// <summary>
/// A content version names an object's bytes for good, so it can stand in a URL. It is the stored version, or for a rope a
/// digest of how it is tied and of its parts' versions.
/// </summary>
internal sealed class ContentVersions(MapHolder maps, TitleStore titles)
{
    private static readonly ConditionalWeakTable<ObjectEntry, Tie> Ties = [];

    public static ViewerException Gone(string name) =>
        ViewerException.NotFound($"This version of {name} has been replaced or deleted.");

    public string Current(string name)
    {
        var map = maps.Map;
        if (!map.Objects.TryGetValue(name, out var entry))
        {
            throw map.Number == 0 ? ViewerException.Unavailable("The cluster is starting.")
                : ViewerException.NotFound($"There is no object named {name}.");
        }

        return PartsOf(map, name) is not null ? RopeVersion(map, name, CurrentLabels(map, name))
            : entry.Current?.Id.Version ?? throw ViewerException.NotFound($"{name} is not ready; its status says why.");
    }

    public async ValueTask<Timeline> WholeAsync(string name, string version)
    {
        var map = maps.Map;
        if (StoredTitle.Find(map, new(name, version)) is { } stored)
        {
            return Timeline.Whole(await titles.GetAsync(stored.Label));
        }

        var labels = (PartsOf(map, name) is null ? null
            : LabelChoices(map, name).FirstOrDefault(choice => RopeVersion(map, name, choice) == version))
            ?? throw Gone(name);
        var parts = new Dictionary<string, Title>();
        foreach (var label in labels)
        {
            parts[label.Id.Name] = await titles.GetAsync(label);
        }

        try
        {
            return Rope.Flatten(name, part => PartsOf(map, part), parts.GetValueOrDefault).ToTimeline();
        }
        catch (RopeException error)
        {
            throw ViewerException.NotFound($"{name} is not ready: {error.Message}");
        }
    }

    private static IEnumerable<string> Names(ClusterMap map, string rope) =>
        Rope.Uses(rope, part => PartsOf(map, part)).Append(rope).Distinct().Order(StringComparer.Ordinal);

    private static PackLabel[] CurrentLabels(ClusterMap map, string rope) =>
        [.. Names(map, rope).Select(part => map.Objects.GetValueOrDefault(part)?.Current).OfType<PackLabel>()];

    /// <summary>
    /// The current parts, then the same with one of them as it was, so that a rope's viewers can finish a replaced part.
    /// </summary>
    private static IEnumerable<PackLabel[]> LabelChoices(ClusterMap map, string rope)
    {
        var current = CurrentLabels(map, rope);
        var retired = current.SelectMany(label => map.Objects[label.Id.Name].Retired);
        return [current, .. retired.Select(old => current.Select(label => label.Id.Name == old.Id.Name ? old : label).ToArray())];
    }

    private static string RopeVersion(ClusterMap map, string rope, PackLabel[] labels)
    {
        var facts = Names(map, rope).Select(part => TieOf(map, part)?.Json)
            .Concat(labels.Select(label => label.Id.ToVersion().ToString()));
        return "rope-" + Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', facts))), 0, 8);
    }

    private static IReadOnlyList<RopePart>? PartsOf(ClusterMap map, string name) => TieOf(map, name)?.Parts;

    private static Tie? TieOf(ClusterMap map, string name) =>
        map.Objects.TryGetValue(name, out var entry) ? Ties.GetValue(entry, ReadTie) : null;

    private static Tie ReadTie(ObjectEntry entry)
    {
        using var resource = JsonDocument.Parse(entry.ResourceJson.Length > 0 ? entry.ResourceJson : "{}");
        return resource.RootElement.TryGetProperty("spec", out var spec) && spec.TryGetProperty("rope", out var rope)
            ? new(rope.GetRawText(), ApiJson.Read<RopeSpec>(rope.GetRawText()).ToParts())
            : new("", null);
    }

    /// <summary>An object's rope spec, if it has one.</summary>
    private sealed record Tie(string Json, IReadOnlyList<RopePart>? Parts);
}
