using Rondo.Control.Ingest;
using Rondo.Operator.Builders;

namespace Rondo.Operator.Objects;

/// <summary>Reads the state of an ingest from its Job and pod.</summary>
internal static class JobOutcomes
{
    /// <summary>How long a pod may wait for a host, a volume or an image before its ingest fails and lets another start.</summary>
    public static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(10);

    public static IngestRun Read(V1Job job, V1Pod? pod, DateTimeOffset now)
    {
        var run = new IngestRun(
            new(job.GetAnnotation(Names.ObjectAnnotation), job.GetLabel(Names.VersionLabel)),
            job.GetAnnotation(Names.FingerprintAnnotation),
            IngestState.Running);

        // The container's state is checked first, because a user's sidecar can keep the pod running after ingest has ended.
        var state = pod?.Status?.ContainerStatuses?.FirstOrDefault(container => container.Name == Names.Container)?.State;
        var failed = job.Status?.Conditions?.FirstOrDefault(condition => condition is { Type: "Failed", Status: "True" });
        return state switch
        {
            { Terminated.ExitCode: 0 } => run with { State = IngestState.Succeeded },
            { Terminated: { } end } =>
                Fail(IngestFailure.Parse(end.Message, pod!.Status.Message ?? $"{end.Reason}, exit code {end.ExitCode}")),
            _ when job.Status?.Succeeded > 0 => run with { State = IngestState.Succeeded },
            _ when pod?.Status?.Phase == "Failed" =>
                Fail(IngestFailure.Parse(null, pod.Status.Message ?? "its pod failed before ingest began")),
            _ when failed is not null && pod is null => Fail(IngestFailure.Parse(null, "its pod was deleted")),
            { Running: not null } => run,
            _ when now - job.CreationTimestamp()?.ToUniversalTime() > MaxWait =>
                Fail(new("IngestNotStarted",
                    $"The ingest pod did not start in {MaxWait.TotalMinutes} minutes: {Obstacle(pod, state)}",
                    Transient: true)),
            _ => run,
        };

        IngestRun Fail(IngestFailure failure) => run with { State = IngestState.Failed, Failure = failure };
    }

    private static string Obstacle(V1Pod? pod, V1ContainerState? state) => state?.Waiting?.Message ?? state?.Waiting?.Reason
        ?? pod?.Status?.Conditions?.FirstOrDefault(condition => condition.Status == "False")?.Message
        ?? "the Job could not create it; a quota or an admission policy may be the cause";
}
