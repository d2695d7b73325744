using Rondo.Core.Titles;

namespace Rondo.Control.Ingest;

internal enum IngestState
{
    Running,
    Succeeded,
    Failed,
}

/// <param name="Tag">That of its order.</param>
/// <param name="Failure">Set when the state is Failed.</param>
internal sealed record IngestRun(ObjectVersion Id, string Tag, IngestState State, IngestFailure? Failure = null)
{
    public bool IsFinishing => Tag.StartsWith(FinishOrder.TagPrefix, StringComparison.Ordinal);
}

/// <summary>Runs <c>rondo ingest</c> for one cluster: as a Job on Kubernetes, as a child process under <c>rondo up</c>.</summary>
internal interface IIngestLauncher
{
    /// <summary>Every run that was started and not removed. Called on each step, so it should come from a cache.</summary>
    Task<IReadOnlyList<IngestRun>> ListAsync(CancellationToken cancel);

    /// <summary>Runs the order once, with no retry. Does nothing if a run of that version exists.</summary>
    Task StartAsync(IngestOrder order, CancellationToken cancel);

    /// <summary>Ends a run and forgets it. Succeeds when there is none.</summary>
    Task RemoveAsync(ObjectVersion id, CancellationToken cancel);
}
