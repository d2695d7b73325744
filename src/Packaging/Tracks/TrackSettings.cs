using Rondo.Api.Objects;
using Rondo.Core.Titles;

namespace Rondo.Packaging.Tracks;

/// <summary>What a track can be picked by.</summary>
internal readonly record struct TrackIdentity(StrandKind Kind, string Language, string Name, int? SourceIndex);

/// <summary>Finds the entry of <c>spec.tracks</c> that is about a track.</summary>
internal static class TrackSettings
{
    public static TrackSpec? Find(IReadOnlyList<TrackSpec>? entries, TrackIdentity track) =>
        entries?.FirstOrDefault(entry => entry.Match.Picks(track));

    public static bool Picks(this TrackMatch match, TrackIdentity track) =>
        track.Kind == (match.Kind == TrackKind.Audio ? StrandKind.Audio : StrandKind.Text)
        && (match.Name is null || match.Name == track.Name)
        && (match.SourceIndex is null || match.SourceIndex == track.SourceIndex)
        && (match.Language is null
            || $"{track.Language}-".StartsWith($"{LanguageTags.Normalize(match.Language)}-", StringComparison.OrdinalIgnoreCase));

    public static StrandRole ToStrandRole(this TrackRole role) => Enum.Parse<StrandRole>(role.ToString());
}
