using Rondo.Api.Objects;

namespace Rondo.Control.Driver;

/// <summary>Something that happened to an object, for a Kubernetes Event or a line on the terminal.</summary>
/// <param name="Reason">One CamelCase word.</param>
internal sealed record ObjectEvent(string Reason, string Message, bool Warning = false);

/// <param name="Status">The resource's own instance when nothing changed, so that there is nothing to write.</param>
/// <param name="RequeueAfter">When to reconcile again even without a signal.</param>
internal sealed record ObjectOutcome(MediaObjectStatus Status, TimeSpan? RequeueAfter, IReadOnlyList<ObjectEvent> Events)
{
    /// <summary>Its deletion is ordered, and not held. The host should begin it, unless the object has changed since.</summary>
    public bool MayDelete { get; init; }
}

/// <summary>Why an object is removed, which decides what becomes of its data.</summary>
internal enum Departure
{
    /// <summary>Someone ordered that. The data goes at once, unless the cluster asks for a grace.</summary>
    Deleted,

    /// <summary>It is no longer declared, perhaps by a slip. The data goes after the grace.</summary>
    Undeclared,

    /// <summary>What declared it cannot be read. The data stays.</summary>
    Unreadable,
}

/// <summary>How far the removal of an object has come. The driver signals the object when that changes.</summary>
/// <param name="Status">While the removal is held, the status to show; its message gives the reason.</param>
/// <param name="RequeueAfter">
/// When to call again even without a signal. An object whose removal a rope blocks is still repaired and restriped.
/// </param>
internal sealed record Removal(
    bool Done, MediaObjectStatus Status, IReadOnlyList<ObjectEvent> Events, TimeSpan? RequeueAfter = null)
{
    public ObjectOutcome Outcome => new(Status, RequeueAfter, Events);
}
