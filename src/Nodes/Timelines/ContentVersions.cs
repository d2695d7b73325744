using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Core.Ropes;
using Rondo.Core.Scheduling.Orders;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Ropes;
using Rondo.Protocol;

namespace Rondo.Nodes.Timelines;

/// <summary>
/// A content version names an object's bytes for good, so it can stand in a URL. It is the stored version or, for a rope, a
/// digest of the rope's spec and of its parts' versions.
/// </summary>
internal static class ContentVersions
{
    private const int DigestBytes = 8;
    private const int MaxChoices = 4096;

    /// <summary>A new map keeps the entries that it does not change, so each is parsed once.</summary>
    private static readonly ConditionalWeakTable<ObjectEntry, RopeSource> Ropes = [];

    public static ViewerException Gone(string name) => ViewerException.NotFound($"This version of {name} has been replaced or deleted.");

    /// <summary>What a new viewer of the object gets.</summary>
    public static string Current(ClusterMap map, string name)
    {
        if (map.Number == 0)
        {
            throw ViewerException.Unavailable("The cluster is starting.");
        }

        if (!map.Objects.TryGetValue(name, out var entry))
        {
            throw ViewerException.Absent(Absence.Missing, $"There is no object named {name}.");
        }

        if (entry.Live is { } live)
        {
            return live is { IsEnding: true, Records: false } ? throw Airings.NotBegun(map, name) : live.Label.Id.Version;
        }

        if (PartsOf(map, name) is not null)
        {
            return RopeVersion(map, name, CurrentLabels(map, name));
        }

        return entry.Current?.Id.Version ?? throw NotPlaying(entry);
    }

    /// <summary>The stored titles that a content version plays.</summary>
    public static PackLabel[] LabelsOf(ClusterMap map, string name, string version)
    {
        if (StoredTitle.Find(map, new(name, version)) is { } stored)
        {
            return [stored.Label];
        }

        var choices = PartsOf(map, name) is null ? [] : LabelChoices(map, name);
        return choices.FirstOrDefault(choice => RopeVersion(map, name, choice) == version) ?? throw Gone(name);
    }

    /// <summary>The stored titles that a new viewer of the object, which may be a rope, would play.</summary>
    public static PackLabel[] CurrentLabels(ClusterMap map, string name) =>
        [.. Names(map, name).Select(part => map.Objects.GetValueOrDefault(part)?.Current).OfType<PackLabel>()];

    /// <summary>All of an object. This walks every chunk.</summary>
    /// <param name="titles">Those that <see cref="LabelsOf"/> names.</param>
    public static Timeline WholeOf(ClusterMap map, string name, IReadOnlyList<Title> titles)
    {
        if (titles is [var only] && only.Id.Name == name)
        {
            return Timeline.Whole(only);
        }

        try
        {
            var byName = titles.ToDictionary(title => title.Id.Name);
            return Rope.Flatten(name, part => PartsOf(map, part), byName.GetValueOrDefault).ToTimeline();
        }
        catch (RopeException error)
        {
            throw ViewerException.NotFound($"{name} is not ready: {error.Message}");
        }
    }

    /// <summary>Null unless the object is a rope.</summary>
    public static IReadOnlyList<RopePart>? PartsOf(ClusterMap map, string name) => RopeOf(map, name)?.Parts;

    private static ViewerException NotPlaying(ObjectEntry entry)
    {
        var resource = JsonNode.Parse(entry.ResourceJson.Length > 0 ? entry.ResourceJson : "{}")!;
        return (string?)resource["status"]?["phase"] == nameof(ObjectPhase.Failed)
            ? ViewerException.Absent(Absence.Failed, $"{entry.Name} has failed; its status says why.")
            : ViewerException.NotFound($"{entry.Name} is not ready; its status says why.");
    }

    private static IEnumerable<string> Names(ClusterMap map, string rope) =>
        Rope.Uses(rope, part => PartsOf(map, part)).Append(rope).Distinct().Order(StringComparer.Ordinal);

    /// <summary>The current parts, then the same with some as they were, so that a rope's viewers can finish replaced parts.</summary>
    private static List<PackLabel[]> LabelChoices(ClusterMap map, string rope)
    {
        List<PackLabel[]> choices = [CurrentLabels(map, rope)];
        foreach (var (place, current) in choices[0].Index())
        {
            var varied =
                from retired in map.Objects[current.Id.Name].Retired
                from choice in choices
                select (PackLabel[])[.. choice[..place], retired, .. choice[(place + 1)..]];
            choices.AddRange([.. varied.Take(MaxChoices - choices.Count)]);
        }

        return choices;
    }

    private static string RopeVersion(ClusterMap map, string rope, PackLabel[] labels)
    {
        var specs = Names(map, rope).Select(part => RopeOf(map, part)?.Json);
        var versions = labels.Select(label => label.Id.ToVersion().ToString());
        var digest = SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', specs.Concat(versions))));
        return "rope-" + Convert.ToHexStringLower(digest, 0, DigestBytes);
    }

    private static RopeSource? RopeOf(ClusterMap map, string name) =>
        map.Objects.TryGetValue(name, out var entry) ? Ropes.GetValue(entry, ReadRope) : null;

    private static RopeSource ReadRope(ObjectEntry entry)
    {
        using var resource = JsonDocument.Parse(entry.ResourceJson.Length > 0 ? entry.ResourceJson : "{}");
        string? RopeIn(string section) =>
            resource.RootElement.TryGetProperty(section, out var fields) && fields.TryGetProperty("rope", out var rope)
                ? rope.GetRawText()
                : null;

        // The spec's rope may be an edit that cannot play, so it counts only where nothing else does.
        var json = RopeIn("status") ?? (entry.Current is null ? RopeIn("spec") : null);
        return json is null ? new("", null) : new(json, ApiJson.Read<RopeSpec>(json).ToParts());
    }

    /// <summary>An object's rope spec; empty and null when it is no rope.</summary>
    private sealed record RopeSource(string Json, IReadOnlyList<RopePart>? Parts);
}
