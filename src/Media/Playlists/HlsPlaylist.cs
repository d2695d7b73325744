using System.Text;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using static System.Globalization.CultureInfo;

namespace Rondo.Media.Playlists;

/// <summary>Writes a track's media playlist (RFC 8216).</summary>
internal static class HlsPlaylist
{
    /// <summary>The lowest version that allows EXT-X-MAP in an ordinary playlist.</summary>
    public const string Header = "#EXTM3U\n#EXT-X-VERSION:6\n";

    public static string Write(Track track, Presentation options, bool keyframesOnly)
    {
        var text = new StringBuilder(Header, 256 + (track.Segments.Count * 32));
        text.Append(InvariantCulture, $"#EXT-X-TARGETDURATION:{track.Rates().TargetDuration}\n");
        text.Append("#EXT-X-MEDIA-SEQUENCE:0\n#EXT-X-PLAYLIST-TYPE:VOD\n").Append(keyframesOnly ? "#EXT-X-I-FRAMES-ONLY\n" : "");
        var (clock, suffix) = (TimeSpan.Zero, Presenter.SegmentSuffix(track));
        for (var position = 0; position < track.Segments.Count; position++)
        {
            var segment = track.Segments[position];
            if (position == 0 || segment.Period != track.Segments[position - 1].Period)
            {
                BeginPeriod(text, track, position, options);
            }

            // Players add these up, so the first also covers the wait of a track that starts late.
            text.Append(InvariantCulture, $"#EXTINF:{(segment.End - clock).TotalSeconds:0.000000},\n");
            text.Append(keyframesOnly ? Presenter.KeyframeFile(position) : position + suffix).Append('\n');
            clock = segment.End;
        }

        return text.Append("#EXT-X-ENDLIST\n").ToString();
    }

    /// <summary>A key covers every map after it, and init segments are served clear, so the key follows the map.</summary>
    private static void BeginPeriod(StringBuilder text, Track track, int position, Presentation options)
    {
        if (position > 0)
        {
            text.Append("#EXT-X-DISCONTINUITY\n").Append(options.Encrypted ? "#EXT-X-KEY:METHOD=NONE\n" : "");
        }

        if (track.Kind != StrandKind.Text)
        {
            text.Append(InvariantCulture, $"#EXT-X-MAP:URI=\"{Presenter.InitFile(position)}\"\n");
        }

        if (options.Encrypted)
        {
            text.Append($"#EXT-X-KEY:METHOD=AES-128,URI=\"../{Presenter.KeyFile}\"\n");
        }
    }
}
