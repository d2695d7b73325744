using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Playlists;

namespace Rondo.Packaging.Tracks;

/// <summary>One sound or subtitle track as a viewer is offered it.</summary>
/// <param name="Tracks">The same thing in different codecs.</param>
internal sealed record MenuItem(IReadOnlyList<Track> Tracks, string Name, string Language, StrandRole Role, bool IsDefault);

/// <summary>
/// The choices that the top playlist offers. Names, roles and order come from the spec as it is now, so changing them stores
/// nothing and changes no stream that is playing.
/// </summary>
internal sealed record TrackMenu(IReadOnlyList<MenuItem> Sounds, IReadOnlyList<MenuItem> Subtitles)
{
    public static TrackMenu Of(Timeline timeline, MediaObjectSpec? spec)
    {
        var sounds = ItemsOf(timeline, StrandKind.Audio, spec);
        if (sounds.Count == 0 && !timeline.TracksOf(StrandKind.Video).Any())
        {
            // The version that drops every sound cannot be ingested, and this one plays on meanwhile.
            sounds = ItemsOf(timeline, StrandKind.Audio, null);
        }

        // Simple players take the first sound, whatever the playlist says.
        var first = sounds.Find(item => item.IsDefault) ?? sounds.Find(item => item.Role == StrandRole.Normal) ?? sounds.FirstOrDefault();
        var subtitles = ItemsOf(timeline, StrandKind.Text, spec);
        var shown = subtitles.Find(item => item.IsDefault);
        return new(
            [.. sounds.OrderBy(item => item != first).Select(item => item with { IsDefault = item == first })],
            [.. subtitles.Select(item => item with { IsDefault = item == shown })]);
    }

    /// <summary>CEA-608 names no language. By custom its first channel is in that of the main sound.</summary>
    public string LanguageOfCaptions(int channel) => channel == 1 && Sounds.Count > 0 ? Sounds[0].Language : "";

    private static List<MenuItem> ItemsOf(Timeline timeline, StrandKind kind, MediaObjectSpec? spec)
    {
        var entries = spec?.Tracks ?? [];
        var listed = timeline.TracksOf(kind)
            .GroupBy(track => kind == StrandKind.Audio && track.Label.Length > 0 ? track.Label : track.Name)
            .Select(same => (Tracks: same.ToArray(), Entry: TrackSettings.Find(entries, IdentityOf(same.First()))))
            .Where(choice => choice.Entry?.Drop != true)
            .OrderBy(choice => entries.TakeWhile(entry => !ReferenceEquals(entry, choice.Entry)).Count());
        var names = new TrackNames();
        return [.. listed.Select(choice => Describe(choice.Tracks, choice.Entry, spec, names))];
    }

    private static TrackIdentity IdentityOf(Track track) =>
        new(track.Kind, track.Language, track.Label, track.Segments[0].Strand.SourceIndex);

    private static MenuItem Describe(Track[] tracks, TrackSpec? entry, MediaObjectSpec? spec, TrackNames names)
    {
        var track = tracks[0];
        var strand = track.Segments[0].Strand;
        var language = entry?.Language is { } given ? LanguageTags.Normalize(given) : track.Language;

        // While a new list of files is ingested, another file may have this one's place in the spec.
        var file = strand.SubtitleFile is { } position ? spec?.Subtitles?.ElementAtOrDefault(position) : null;
        file = LanguageTags.Normalize(file?.Language) == track.Language ? file : null;
        var role = (entry?.Role ?? (file is null ? null : file.Role ?? TrackRole.Normal))?.ToStrandRole() ?? strand.Role;

        // A name that was made from the language and the role follows them.
        var wasMade = track.Label.StartsWith(TrackNames.Describe(track.Kind, track.Language, strand.Role), StringComparison.Ordinal)
            && (language, role) != (track.Language, strand.Role);
        var name = entry?.Name ?? (file is not null ? file.Name : wasMade ? null : track.Label);
        return new(
            tracks, names.Next(track.Kind, TrackFacts.Printable(name ?? ""), language, role), language, role, entry?.Default == true);
    }
}
