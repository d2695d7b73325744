using System.Collections.Frozen;
using System.Text.RegularExpressions;
using Rondo.Api.Objects;

namespace Rondo.Cli.Workspaces;

/// <summary>Which files of a folder are media, which subtitles belong to them, and what their objects are called.</summary>
internal static partial class MediaFiles
{
    private const int MaxSubtitles = 32;

    private static readonly FrozenSet<string> Extensions =
        ("3gp aac ac3 aif aiff asf avi dv eac3 flac flv m2ts m4a m4b m4v mka mkv mov mp3 mp4 "
            + "mpeg mpg mts mxf oga ogg ogv opus ts vob wav webm wma wmv")
            .Split(' ').ToFrozenSet(StringComparer.OrdinalIgnoreCase);

    public static bool IsMedia(string path) => Extensions.Contains(Path.GetExtension(path).TrimStart('.'));

    public static bool IsSubtitles(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is ".srt" or ".vtt" or ".ass" or ".ssa" or ".ttml";

    public static string NameOf(string path) => ObjectNames.From(Path.GetFileNameWithoutExtension(path));

    /// <summary>A file in a subfolder has that in its name, so that each course can have an intro.mp4.</summary>
    public static string NameOf(string path, string folder) =>
        ObjectNames.From(Path.ChangeExtension(Path.GetRelativePath(folder, path), null));

    /// <summary>The path of the media file that a subtitle file goes with, less its extension.</summary>
    public static string OwnerOf(string subtitles)
    {
        var tags = Tags().Match(Path.GetFileNameWithoutExtension(subtitles));
        return Path.ChangeExtension(subtitles, null)[..^tags.Length];
    }

    /// <returns>Null when there are none.</returns>
    public static SubtitleSpec[]? SubtitlesOf(string media, IEnumerable<string> files)
    {
        var specs = files.Take(MaxSubtitles).Select(file =>
        {
            var tags = Tags().Match(Path.GetFileNameWithoutExtension(file)[Path.GetFileNameWithoutExtension(media).Length..]);
            return new SubtitleSpec
            {
                Source = new() { Path = Path.GetFileName(file) },
                Language = tags.Groups["language"] is { Success: true } language ? language.Value : null,
                Role = tags.Groups["role"].Value switch { "" => null, "forced" => TrackRole.Forced, _ => TrackRole.Captions },
            };
        });
        return specs.ToArray() is [_, ..] some ? some : null;
    }

    /// <summary>The end of talk.en, talk.pt-BR or talk.en.sdh.</summary>
    [GeneratedRegex(@"(\.(?<language>[a-z]{2,3}(-[A-Za-z0-9]{2,8}){0,2}))??(\.(?<role>forced|sdh|cc))?\z")]
    private static partial Regex Tags();
}
