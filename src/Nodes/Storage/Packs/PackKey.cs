using System.Text.RegularExpressions;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>Names a pack. Its file's path says the same, so that a pack whose label is unreadable can still be reported.</summary>
internal readonly partial record struct PackKey(string Name, string Version, int Generation)
{
    public ObjectVersion Object => new(Name, Version);

    /// <summary>Refuses a label that could not be a file's name.</summary>
    public static PackKey Of(PackLabel? label)
    {
        if (label?.Id is not { } id || !NameSyntax().IsMatch(id.Name) || !VersionSyntax().IsMatch(id.Version)
            || label.Generation < 0)
        {
            throw CallFaults.Invalid(
                "A pack's label needs a name and a version of letters, digits, '.', '_' and '-', and a generation from 0.");
        }

        return new(id.Name, id.Version, label.Generation);
    }

    public override string ToString() => $"{Object} generation {Generation}";

    /// <summary>The spans of a title that is being finished lie under its name with an underscore before it.</summary>
    [GeneratedRegex(@"\A_?[A-Za-z0-9][A-Za-z0-9._-]{0,252}\z")]
    private static partial Regex NameSyntax();

    [GeneratedRegex(@"\A[A-Za-z0-9_-][A-Za-z0-9._-]{0,127}\z")]
    private static partial Regex VersionSyntax();
}
