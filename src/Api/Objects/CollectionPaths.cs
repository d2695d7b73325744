using Rondo.Api.Text;

namespace Rondo.Api.Objects;

/// <summary>A collection is a path, such as <c>Physics/2024</c>.</summary>
internal static class CollectionPaths
{
    public const int MaxLength = 1000;

    /// <summary>The one way to write it: composed, with no empty step, and no space around a step. Empty for none.</summary>
    public static string Plain(string? path) => string.Join(
        '/', Folding.Composed(path ?? "").Split('/', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));

    /// <summary>Whether a collection is the other, or lies below it. Both must be <see cref="Plain"/>.</summary>
    public static bool Includes(string outer, string inner) => outer.Length == 0
        || (inner.StartsWith(outer, StringComparison.Ordinal) && (inner.Length == outer.Length || inner[outer.Length] == '/'));
}
