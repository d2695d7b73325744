using System.Globalization;
using System.Text;
using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Tracks;

namespace Rondo.Packaging.Playlists;

/// <summary>The URLs below a stream, and what each one serves.</summary>
internal static class Presenter
{
    public const string HlsEntry = "master.m3u8";
    public const string DashEntry = "manifest.mpd";

    internal const string KeyFile = "key";
    internal const string PlaylistFile = "index.m3u8";
    internal const string KeyframePlaylistFile = "iframes.m3u8";
    internal const string KeyframePrefix = "iframe-";

    private const string HlsType = "application/vnd.apple.mpegurl";

    /// <summary>The document that a player opens first. Its URIs are relative, and start with the prefix.</summary>
    /// <param name="spec">Gives the tracks' names, roles and order.</param>
    /// <exception cref="PlaybackException">The file is not one that this timeline can be presented as.</exception>
    public static ServedDocument Entry(
        Timeline timeline, string file, string prefix, Presentation options, MediaObjectSpec? spec) => file switch
        {
            HlsEntry => Text(HlsType, HlsMaster.Write(timeline, MenuOf(timeline, options, spec), prefix)),
            DashEntry when options.Encrypted =>
                throw new PlaybackException($"this cluster encrypts segments, which only HLS can carry; play {HlsEntry} instead"),
            DashEntry => Text("application/dash+xml", DashManifest.Write(timeline, MenuOf(timeline, options, spec), prefix, options)),
            _ => throw new PlaybackException($"ask for {HlsEntry} or {DashEntry}"),
        };

    /// <summary>What a path below the prefix stands for, or null when it is nothing.</summary>
    public static Served? Resolve(Timeline timeline, string path, Presentation options)
    {
        var slash = path.IndexOf('/', StringComparison.Ordinal);
        if (slash < 0)
        {
            return path == KeyFile && options.Encrypted ? new ServedDocument("application/octet-stream", options.Key) : null;
        }

        for (var index = 0; index < timeline.Tracks.Count; index++)
        {
            if (path.AsSpan(0, slash).SequenceEqual(timeline.Tracks[index].Name) && options.Offers(timeline.Tracks[index]))
            {
                return Resolve(timeline, timeline.Tracks[index], path.AsSpan(slash + 1), options);
            }
        }

        return null;
    }

    /// <summary>An init segment is named for the position of the first segment that needs it.</summary>
    internal static string InitFile(int position) => $"init-{position}.mp4";

    internal static string SegmentSuffix(Track track) => track.Kind == StrandKind.Text ? ".vtt" : ".m4s";

    internal static string ContentTypeOf(StrandKind kind) =>
        kind switch { StrandKind.Video => "video/mp4", StrandKind.Audio => "audio/mp4", _ => "text/vtt" };

    private static TrackMenu MenuOf(Timeline timeline, Presentation options, MediaObjectSpec? spec) =>
        TrackMenu.Of(options.Airing is null ? timeline : timeline with { Tracks = [.. timeline.Tracks.Where(options.Offers)] }, spec);

    private static Served? Resolve(Timeline timeline, Track track, ReadOnlySpan<char> file, Presentation options)
    {
        var type = ContentTypeOf(track.Kind);
        var isKeyframe = track.Kind == StrandKind.Video && file.StartsWith(KeyframePrefix);
        if (NumberIn(file, isKeyframe ? KeyframePrefix : "", SegmentSuffix(track)) is { } number)
        {
            var (laps, position) = Math.DivRem(number, track.Segments.Count);
            var lastLap = options.Airing is { Repeats: true } airing ? (airing.Edge.Ticks / timeline.Duration.Ticks) + 1 : 0;
            return laps > lastLap ? null : new ServedSegment(type, track, (int)position)
            {
                Origin = laps == 0 ? timeline.Origin : timeline.Origin + TimeSpan.FromTicks(laps * timeline.Duration.Ticks),
                Laps = laps,
                KeyframeOnly = isKeyframe,
            };
        }

        if (track.Kind != StrandKind.Text && NumberIn(file, "init-", ".mp4") is { } first && first < track.Segments.Count)
        {
            return new ServedDocument(type, track.Segments[(int)first].Strand.Init);
        }

        return file switch
        {
            PlaylistFile => Text(HlsType, HlsPlaylist.Write(timeline, track, options, keyframesOnly: false)),
            KeyframePlaylistFile when track.Kind == StrandKind.Video =>
                Text(HlsType, HlsPlaylist.Write(timeline, track, options, keyframesOnly: true)),
            _ => null,
        };
    }

    /// <summary>The segment number in a file name. Leading zeros are refused, so that a cache holds each segment under one URL.</summary>
    private static long? NumberIn(ReadOnlySpan<char> file, string before, string after)
    {
        if (!file.StartsWith(before) || !file[before.Length..].EndsWith(after))
        {
            return null;
        }

        var digits = file[before.Length..^after.Length];
        var hasLeadingZero = digits.Length > 1 && digits[0] == '0';
        return !hasLeadingZero && long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;
    }

    private static ServedDocument Text(string contentType, string text) => new(contentType, Encoding.UTF8.GetBytes(text));
}
