namespace Rondo.Ingest;

/// <summary>The source is at fault. The message goes into status as it is, so it never holds a credential.</summary>
/// <param name="reason">One CamelCase word for the condition.</param>
/// <param name="transient">Whether the same source may work later.</param>
internal sealed class IngestException(string reason, string message, bool transient = false) : Exception(message)
{
    public const string NoSpace = nameof(NoSpace);

    public string Reason { get; } = reason;

    public bool Transient { get; } = transient;

    public bool IsSourceGone => Reason is "SourceNotFound" or "SourceNotAllowed";

    /// <summary>With <see cref="NoSpace"/>, about how large one copy of the title is.</summary>
    public long? NeededBytes { get; init; }
}
