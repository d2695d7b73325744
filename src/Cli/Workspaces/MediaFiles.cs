using System.Collections.Frozen;
using System.Text.RegularExpressions;
using Rondo.Api.Objects;

namespace Rondo.Cli.Workspaces;

/// <summary>Which files of a folder are media, and which subtitles belong to them.</summary>
internal static partial class MediaFiles
{
    private const int MaxTrackName = 100;

    private static readonly FrozenSet<string> Extensions =
        ("3gp aac ac3 aif aiff asf avi dv eac3 flac flv m2ts m4a m4b m4v mka mkv mov mp3 mp4 "
            + "mpeg mpg mts mxf oga ogg ogv opus ts vob wav webm wma wmv")
            .Split(' ').ToFrozenSet(StringComparer.OrdinalIgnoreCase);

    public static bool IsMedia(string path) => Extensions.Contains(Path.GetExtension(path).TrimStart('.'));

    public static bool IsSubtitles(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is ".srt" or ".vtt" or ".ass" or ".ssa" or ".ttml";

    public static string NameOf(string path) => ObjectNames.Readable(Path.GetFileNameWithoutExtension(path));

    /// <summary>The path of the media file that a subtitle file goes with, less its extension; null when there is none.</summary>
    /// <param name="isMedia">Takes such a path. The longest wins, so part.one.srt goes with part.one.mp4 before part.mp4.</param>
    public static string? OwnerOf(string subtitles, Func<string, bool> isMedia)
    {
        var stem = Path.ChangeExtension(subtitles, null);
        while (!isMedia(stem) && Path.HasExtension(stem))
        {
            stem = Path.ChangeExtension(stem, null);
        }

        return isMedia(stem) ? stem : null;
    }

    /// <summary>The words between the two names, as in talk.pt-BR.sdh.srt, give the language and the role. Any other is its name.</summary>
    public static SubtitleSpec SubtitlesOf(string media, string file)
    {
        var words = Path.GetFileNameWithoutExtension(file)[Path.GetFileNameWithoutExtension(media).Length..]
            .Split('.', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var role = words.LastOrDefault(word => word is "forced" or "sdh" or "cc");
        var language = words.LastOrDefault(word => word != role && Language().IsMatch(word));
        var name = string.Join(' ', words.Where(word => word != role && word != language));
        return new()
        {
            Source = new() { Path = Path.GetFileName(file) },
            Language = language,
            Name = name == "" ? null : name[..Math.Min(name.Length, MaxTrackName)],
            Role = role switch { null => null, "forced" => TrackRole.Forced, _ => TrackRole.Captions },
        };
    }

    [GeneratedRegex("^[a-z]{2,3}(-[A-Za-z0-9]{2,8}){0,2}$")]
    private static partial Regex Language();
}
