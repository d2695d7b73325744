using static System.FormattableString;

namespace Rondo.Ingest.Subtitles;

/// <summary>Notices a subtitle file whose times are not those of its video.</summary>
internal static class StrayCues
{
    private const string NoteStart = "Subtitles fall outside the video:";

    /// <summary>A few cues past the end, such as a translator's credit, are no sign of a fault.</summary>
    private const double UsualShare = 0.1;

    /// <summary>Null when the file fits.</summary>
    /// <param name="kept">How many of its cues are inside the video.</param>
    public static string? NoteOn(SubtitleFile file, int kept, TimeSpan duration)
    {
        var lost = file.Cues.Count - kept;
        if (file.Shown is null || lost <= UsualShare * file.Cues.Count)
        {
            return null;
        }

        // Editing programs start their timelines at a whole hour, as a rule the first or the tenth.
        var first = file.Cues[0].Start;
        var hours = (int)first.TotalHours;
        var advice = hours > 0 && file.Offset != TimeSpan.FromHours(-hours)
            ? Invariant($"If it is timed from {hours:00}:00:00, give it offset: -{hours}h.")
            : "Check that it is for this video, and its offset.";
        return Invariant($"{NoteStart} {lost} of the {file.Cues.Count} cues of {file.Shown}. ")
            + $"Its first is at {Show(first)}, and the video lasts {Show(duration)}. {advice}";
    }

    public static bool IsNote(string text) => text.StartsWith(NoteStart, StringComparison.Ordinal);

    private static string Show(TimeSpan time) => Invariant($"{(int)time.TotalHours}:{time:mm\\:ss}");
}
