using System.Collections.Concurrent;
using System.Net;
using System.Runtime.CompilerServices;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Core.Ropes;
using Rondo.Core.Streams;
using Rondo.Protocol;

namespace Rondo.Nodes.Timelines;

/// <summary>Says what is on the air of a live object or a premiere, and keeps what is still to come from every other way to it.</summary>
internal static class Airings
{
    /// <summary>A new map keeps the entries that it does not change, so each is parsed once.</summary>
    private static readonly ConditionalWeakTable<ObjectEntry, MediaObject?> Parsed = [];

    /// <summary>Every chunk is checked, so a rope's parts are walked once for each map.</summary>
    private static readonly ConditionalWeakTable<ClusterMap, ConcurrentDictionary<string, MediaObject[]>> PremieresInRopes = [];

    public static ViewerException NotBegun(ClusterMap map, string name, DateTimeOffset? at = null) =>
        new(HttpStatusCode.NotFound, $"{name} has not begun.")
        {
            Reason = Absence.NotBegun,
            Title = map.Objects.GetValueOrDefault(name)?.Title,
            StartsAt = at?.UtcDateTime,
        };

    /// <summary>Null unless the object has a premiere that has yet to end. One that repeats never does.</summary>
    private static PremiereSpec? PremiereOf(ClusterMap map, string name, DateTimeOffset now) =>
        ResourceOf(map, name) is { Spec.Premiere: { } premiere } resource && (premiere.Repeat || !HasAired(resource, now))
            ? premiere
            : null;

    /// <summary>Null for an ordinary stored title.</summary>
    /// <param name="began">Set for a stream that began on the air, and so keeps that form after the end.</param>
    public static Airing? Of(ClusterMap map, PlacedTimeline placed, DateTimeOffset now, DateTimeOffset? began = null)
    {
        var name = placed.Key.Name;
        var window = ResourceOf(map, name)?.Spec.Live?.Window.Value ?? placed.Duration;
        if (placed.Growth is { } growth)
        {
            return new(growth.Began, placed.Edge, window) { Epoch = growth.Epoch };
        }

        if (PremiereOf(map, name, now) is { } premiere)
        {
            return Airing.OfPremiere(premiere.At.ToUniversalTime(), premiere.Repeat, placed.Duration, now);
        }

        return began is null ? null : new(began.Value, placed.Duration, window) { HasEnded = true };
    }

    /// <summary>Whether it is live, or it or one of its parts has a premiere that has not aired to its end.</summary>
    public static bool IsUnaired(ClusterMap map, PlacedTimeline placed, DateTimeOffset now) =>
        placed.Growth is not null || IsHeldBack(map, placed.Key.Name, now) || HasUnairedPart(map, placed.Key.Name, now);

    /// <summary>Call this before anything of an object is served but as it is aired.</summary>
    /// <exception cref="ViewerException">It is unaired.</exception>
    public static void RequireAired(ClusterMap map, PlacedTimeline placed, DateTimeOffset now)
    {
        if (IsUnaired(map, placed, now))
        {
            RequirePartsAired(map, placed.Key.Name, now);
            throw ViewerException.NotFound($"Until it has ended, {placed.Key.Name} plays only as it is aired, under /play and /embed.");
        }
    }

    /// <summary>How a stream is to be presented: as it is aired or, if this is null, as a stored title.</summary>
    /// <param name="began">As for <see cref="Of"/>.</param>
    /// <param name="mayAir">False for a clip, for trick play, and for a stream that began as a stored title.</param>
    /// <exception cref="ViewerException">It may not be played in that way yet.</exception>
    public static Airing? Require(ClusterMap map, PlacedTimeline placed, DateTimeOffset now, bool mayAir, DateTimeOffset? began = null)
    {
        if (!mayAir || Of(map, placed, now, began) is not { } airing)
        {
            RequireAired(map, placed, now);
            return null;
        }

        RequirePartsAired(map, placed.Key.Name, now);
        return airing.HasBegun(placed.Timeline) ? airing : throw NotBegun(map, placed.Key.Name, airing.Began);
    }

    private static void RequirePartsAired(ClusterMap map, string name, DateTimeOffset now)
    {
        if (HasUnairedPart(map, name, now))
        {
            throw ViewerException.NotFound($"A part of {name} has yet to have its premiere.");
        }
    }

    private static bool HasUnairedPart(ClusterMap map, string name, DateTimeOffset now) => ContentVersions.PartsOf(map, name) is not null
        && PremieresInRopes.GetOrCreateValue(map).GetOrAdd(name, PremieresIn, map).Any(part => !HasAired(part, now));

    private static MediaObject[] PremieresIn(string rope, ClusterMap map) =>
    [
        .. Rope.Uses(rope, part => ContentVersions.PartsOf(map, part))
            .Select(part => part == rope ? null : ResourceOf(map, part))
            .OfType<MediaObject>()
            .Where(part => part.Spec.Premiere is not null),
    ];

    private static bool IsHeldBack(ClusterMap map, string name, DateTimeOffset now) =>
        ResourceOf(map, name) is { Spec.Premiere: not null } resource && !HasAired(resource, now);

    private static bool HasAired(MediaObject resource, DateTimeOffset now) =>
        now.UtcDateTime - resource.Spec.Premiere!.At.ToUniversalTime() >= resource.Status?.Duration?.Value;

    /// <summary>Null for most objects, which are neither live nor a premiere.</summary>
    private static MediaObject? ResourceOf(ClusterMap map, string name) =>
        map.Objects.TryGetValue(name, out var entry) ? Parsed.GetValue(entry, Parse) : null;

    private static MediaObject? Parse(ObjectEntry entry) =>
        entry.ResourceJson.Contains("\"premiere\":", StringComparison.Ordinal)
        || entry.ResourceJson.Contains("\"live\":", StringComparison.Ordinal)
            ? ApiJson.Read<MediaObject>(entry.ResourceJson)
            : null;
}
