namespace Rondo.Protocol;

/// <summary>
/// The file in the bucket that holds an object's spec. Each change makes a new file, so a write that arrives late cannot undo a later
/// one, and a listing shows what is there without a read.
/// </summary>
/// <param name="Stamp">Sorts by age, as a version does.</param>
/// <param name="Digest">Of all that the file holds, but for the views.</param>
/// <param name="Views">Rounded.</param>
internal sealed record ArchivedSpec(string Name, string Stamp, string Digest, string Views)
{
    public const string Root = "library/";

    public string Folder => $"{Root}{Name}/";

    public string Key => $"{Folder}{Stamp}.{Digest}.{Views}";

    /// <summary>Oldest first. Any other file is ignored.</summary>
    public static IEnumerable<ArchivedSpec> Among(IEnumerable<string> keys) =>
        keys.Select(Parse).OfType<ArchivedSpec>().OrderBy(file => file.Stamp, StringComparer.Ordinal);

    private static ArchivedSpec? Parse(string key) =>
        key.Split('/') is [_, var name, var file] && file.Split('.') is [var stamp, var digest, var views]
            ? new(name, stamp, digest, views)
            : null;
}
