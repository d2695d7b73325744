namespace Rondo.Protocol;

/// <summary>How <see cref="PackSummary.Problem"/> begins. Control reads these words.</summary>
internal static class PackProblems
{
    /// <summary>No rebuild has failed.</summary>
    public const string Damaged = "The pack is damaged";

    /// <summary>A rebuild asked every holder of some chunk, and each said that it has no good one.</summary>
    public const string NoGoodCopy = "No good copy is left";

    /// <summary>A recall found that the bucket lacks a part of the version, or has other bytes.</summary>
    public const string BadArchive = "The archived copy is damaged";
}
