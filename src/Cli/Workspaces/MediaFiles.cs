using System.Collections.Frozen;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Rondo.Cli.Workspaces;

/// <summary>Which files of a folder are media, and what their objects are called.</summary>
internal static partial class MediaFiles
{
    private const int MaxName = 200;
    private const int HashBytes = 3;

    private static readonly FrozenSet<string> Extensions =
        ("3gp aac ac3 aif aiff asf avi dv eac3 flac flv m2ts m4a m4b m4v mka mkv mov mp3 mp4 "
            + "mpeg mpg mts mxf oga ogg ogv opus ts vob wav webm wma wmv")
            .Split(' ').ToFrozenSet(StringComparer.OrdinalIgnoreCase);

    public static bool IsMedia(string path) => Extensions.Contains(Path.GetExtension(path).TrimStart('.'));

    /// <summary>The file's name in lower case, without its extension, and with a dash for what a name may not hold.</summary>
    public static string NameOf(string path)
    {
        var stem = Path.GetFileNameWithoutExtension(path).ToLowerInvariant();
        var name = Separators().Replace(stem, ReplaceSeparator);
        name = name[..Math.Min(name.Length, MaxName)].Trim('-', '.');
        var lostLetters = name == "" || stem.Length > MaxName || stem.Any(letter => !char.IsAscii(letter) && char.IsLetterOrDigit(letter));
        if (!lostLetters)
        {
            return name;
        }

        // Names that lose letters could collide, so they get a hash of the original.
        var hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(stem)), 0, HashBytes);
        var prefix = name == "" ? "title" : name;
        return $"{prefix}-{hash}";
    }

    /// <summary>A single dot and a run of dashes are valid in a name. Any other run of separators becomes one dash.</summary>
    private static string ReplaceSeparator(Match run) => run.Value == "." || !run.ValueSpan.ContainsAnyExcept('-') ? run.Value : "-";

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex Separators();
}
