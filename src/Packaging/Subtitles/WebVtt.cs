using System.Globalization;
using System.Text;
using Rondo.Core;

namespace Rondo.Packaging.Subtitles;

/// <param name="Settings">WebVTT cue settings, such as <c>line:0</c>.</param>
/// <param name="Text">WebVTT cue text.</param>
internal sealed record Cue(TimeSpan Start, TimeSpan End, string Settings, string Text);

/// <summary>Writes WebVTT that HLS and DASH players both take.</summary>
internal static class WebVtt
{
    private const int MpegTsTicksPerSecond = 90_000;

    /// <param name="origin">The media time of cue time zero, which HLS needs to tie cues to the picture.</param>
    public static byte[] Write(IEnumerable<Cue> cues, TimeSpan? origin = null)
    {
        var text = new StringBuilder("WEBVTT\n");
        if (origin is not null)
        {
            var clock = (long)Math.Round(origin.Value.TotalSeconds * MpegTsTicksPerSecond);
            text.Append(CultureInfo.InvariantCulture, $"X-TIMESTAMP-MAP=MPEGTS:{clock},LOCAL:00:00:00.000\n");
        }

        text.Append('\n');
        foreach (var cue in cues)
        {
            var times = $"{Time(cue.Start)} --> {Time(cue.End)} {cue.Settings}".TrimEnd();
            text.Append(CultureInfo.InvariantCulture, $"{times}\n{cue.Text}\n\n");
        }

        return Encoding.UTF8.GetBytes(text.ToString());
    }

    /// <summary>What shows between two moments, moved so that <paramref name="from"/> falls on <paramref name="at"/>.</summary>
    public static IEnumerable<Cue> Window(IEnumerable<Cue> cues, TimeSpan from, TimeSpan to, TimeSpan at) => cues
        .Select(cue => cue with
        {
            Start = TimeSpan.Max(cue.Start, from) - from + at,
            End = TimeSpan.Min(cue.End, to) - from + at,
        })
        .Where(cue => cue.End > cue.Start);

    private static string Time(TimeSpan exact)
    {
        var time = TimeSpan.FromMilliseconds(Math.Round(exact.TotalMilliseconds));
        return string.Create(
            CultureInfo.InvariantCulture, $"{(int)time.TotalHours:00}:{time.Minutes:00}:{time.Seconds:00}.{time.Milliseconds:000}");
    }
}
