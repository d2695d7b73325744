using System.Runtime.CompilerServices;
using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Protocol;

namespace Rondo.Nodes.Timelines;

/// <summary>The specs of the map's objects. A new map keeps the entries that it does not change, so each is parsed once.</summary>
internal static class ObjectSpecs
{
    private static readonly ConditionalWeakTable<ObjectEntry, MediaObjectSpec?> Parsed = [];

    /// <summary>Null when the object is gone, or its spec says nothing about its tracks.</summary>
    public static MediaObjectSpec? WithTracks(ClusterMap map, string name) =>
        map.Objects.TryGetValue(name, out var entry) ? Parsed.GetValue(entry, Parse) : null;

    private static MediaObjectSpec? Parse(ObjectEntry entry)
    {
        using var resource = JsonDocument.Parse(entry.ResourceJson.Length > 0 ? entry.ResourceJson : "{}");
        return resource.RootElement.TryGetProperty("spec", out var spec)
            && (spec.TryGetProperty("tracks", out _) || spec.TryGetProperty("subtitles", out _))
            ? ApiJson.Read<MediaObjectSpec>(spec.GetRawText())
            : null;
    }
}
