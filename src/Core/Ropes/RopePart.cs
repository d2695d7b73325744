using Rondo.Core.Titles;

namespace Rondo.Core.Ropes;

/// <summary>An interval of some strands of another object, and when it plays.</summary>
internal sealed record RopePart(string Object)
{
    /// <summary>Null takes every kind.</summary>
    public IReadOnlyList<StrandKind>? Kinds { get; init; }

    /// <summary>Takes only audio and text in this language, or in a dialect of it.</summary>
    public string? OnlyLanguage { get; init; }

    public TimeSpan Start { get; init; }

    public TimeSpan? End { get; init; }

    /// <summary>When in the rope it starts; null to follow the previous part.</summary>
    public TimeSpan? Offset { get; init; }

    /// <summary>Replaces the language of its audio and text.</summary>
    public string? Language { get; init; }

    /// <summary>Replaces the name of its audio and text.</summary>
    public string? Name { get; init; }
}

/// <summary>A rope cannot play. The message goes into status as it is.</summary>
/// <param name="reason">One CamelCase word for the condition.</param>
internal sealed class RopeException(string reason, string message) : Exception(message)
{
    public const string Cycle = "RopeCycle";
    public const string PartMissing = "PartMissing";
    public const string Invalid = "RopeInvalid";

    public string Reason { get; } = reason;

    /// <summary>For <see cref="PartMissing"/>, the object that has no title.</summary>
    public string? Part { get; init; }
}
