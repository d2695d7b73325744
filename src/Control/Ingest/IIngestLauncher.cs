using Rondo.Core.Titles;

namespace Rondo.Control.Ingest;

internal enum IngestState
{
    Running,
    Succeeded,
    Failed,
}

/// <param name="Failure">Set when the state is Failed.</param>
internal sealed record IngestRun(ObjectVersion Id, string Fingerprint, IngestState State, IngestFailure? Failure = null);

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
