using Rondo.Control.Ingest;
using Rondo.Operator.Builders;

namespace Rondo.Operator.Objects;

/// <summary>Reads the state of an ingest from its Job and pods.</summary>
internal static class JobOutcomes
{
    /// <summary>How long a pod may wait for a host, a volume or an image before its ingest fails and lets another start.</summary>
    public static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(10);

    /// <summary>How long a pod may run on after its ingest has ended before a user's sidecar is taken to keep it running.</summary>
    private static readonly TimeSpan MaxLinger = TimeSpan.FromSeconds(30);

    public static IngestRun Read(V1Job job, IReadOnlyList<V1Pod> pods, DateTimeOffset now)
    {
        var run = new IngestRun(
            new(job.GetAnnotation(Names.ObjectAnnotation), job.GetLabel(Names.VersionLabel)),
            job.GetAnnotation(Names.FingerprintAnnotation),
            IngestState.Running);
        if (pods.Select(FailureOf).OfType<IngestFailure>().OrderBy(failure => failure.Transient).FirstOrDefault() is { } failure)
        {
            return Fail(failure);
        }

        // Containers count, and not just pods, because a user's sidecar can keep a pod running. Such a pod also keeps the Job's next
        // from starting, so the run ends there, and the driver orders the spans that are left.
        var unfinished = pods.Where(pod => StateOf(pod)?.Terminated is null).ToList();
        var isHeldUp = unfinished.Count == 0 && pods.Any(
            pod => pod.Status.Phase == "Running" && now - StateOf(pod)!.Terminated.FinishedAt?.ToUniversalTime() > MaxLinger);
        if (isHeldUp || Math.Max(job.Status?.Succeeded ?? 0, pods.Count - unfinished.Count) >= (job.Spec.Completions ?? 1))
        {
            return run with { State = IngestState.Succeeded };
        }

        if (unfinished.Count == 0 && job.Status?.Conditions?.Any(condition => condition is { Type: "Failed", Status: "True" }) == true)
        {
            return Fail(IngestFailure.Parse(null, "its pod was deleted"));
        }

        var lastChange = pods.Select(pod => StateOf(pod)?.Terminated?.FinishedAt).Append(job.CreationTimestamp()).Max();
        if (unfinished.TrueForAll(pod => StateOf(pod)?.Running is null) && now - lastChange?.ToUniversalTime() > MaxWait)
        {
            var message = $"The ingest pod did not start in {MaxWait.TotalMinutes} minutes: {Obstacle(unfinished.FirstOrDefault())}";
            return Fail(new("IngestNotStarted", message, Transient: true));
        }

        return run;

        IngestRun Fail(IngestFailure cause) => run with { State = IngestState.Failed, Failure = cause };
    }

    private static V1ContainerState? StateOf(V1Pod? pod) =>
        pod?.Status?.ContainerStatuses?.FirstOrDefault(container => container.Name == Names.Container)?.State;

    private static IngestFailure? FailureOf(V1Pod pod) => StateOf(pod) switch
    {
        { Terminated.ExitCode: 0 } => null,
        { Terminated: { } end } => IngestFailure.Parse(end.Message, pod.Status.Message ?? $"{end.Reason}, exit code {end.ExitCode}"),
        _ when pod.Status?.Phase == "Failed" => IngestFailure.Parse(null, pod.Status.Message ?? "its pod failed before ingest began"),
        _ => null,
    };

    private static string Obstacle(V1Pod? pod) => StateOf(pod)?.Waiting?.Message ?? StateOf(pod)?.Waiting?.Reason
        ?? pod?.Status?.Conditions?.FirstOrDefault(condition => condition.Status == "False")?.Message
        ?? "the Job could not create it; a quota or an admission policy may be the cause";
}
