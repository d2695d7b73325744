using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using AnyAscii;
using Rondo.Api.Text;

namespace Rondo.Api.Objects;

/// <summary>What objects are called, in addresses and for people.</summary>
internal static partial class ObjectNames
{
    private const int MaxName = 200;
    private const int HashBytes = 3;

    /// <summary>The text in lower case, with a dash for what a name may not hold. Stored titles go by it, so it never changes.</summary>
    public static string From(string text)
    {
        var stem = text.ToLowerInvariant();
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

    /// <summary>A name that still reads as the text does, whatever its script.</summary>
    public static string Readable(string text) => From(Folding.Composed(text).Transliterate());

    /// <summary>The name that people see.</summary>
    public static string DisplayName(this MediaObject resource)
    {
        var source = resource.Spec.Source;
        var path = Uri.TryCreate(source?.Url, UriKind.Absolute, out var url)
            ? Uri.UnescapeDataString(url.AbsolutePath)
            : source?.FileName ?? source?.Path ?? source?.Claim?.Path ?? source?.S3?.Key;

        // A package's playlist, or an address with no file in it, says nothing of the title.
        var extension = Path.GetExtension(path ?? "");
        var isFile = Extension().IsMatch(extension) && extension is not (".m3u8" or ".mpd");
        var stem = isFile ? Path.GetFileNameWithoutExtension(path) : source?.FileName;
        return resource.Spec.Title ?? (string.IsNullOrWhiteSpace(stem) ? resource.Metadata.Name : Folding.Composed(stem));
    }

    /// <summary>A single dot and a run of dashes are valid in a name. Any other run of separators becomes one dash.</summary>
    private static string ReplaceSeparator(Match run) => run.Value == "." || !run.ValueSpan.ContainsAnyExcept('-') ? run.Value : "-";

    /// <summary>Not all that follows a dot is one: "Dr. Smith talk" has none.</summary>
    [GeneratedRegex(@"^\.[A-Za-z0-9]{1,5}$")]
    private static partial Regex Extension();

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex Separators();
}
