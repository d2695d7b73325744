namespace Rondo.Operator.Clusters;

/// <summary>Why a node does not serve.</summary>
/// <param name="Reason">One CamelCase word, which stays the same while Kubernetes tries again and again.</param>
internal sealed record Trouble(string Reason, string Message);

/// <summary>Reads from a pod why it does not run.</summary>
internal static class PodTroubles
{
    private const int MaxMessage = 400;

    /// <summary>Null when the pod runs, or is merely starting.</summary>
    public static Trouble? Of(V1Pod pod)
    {
        if (pod.Status?.Conditions?.FirstOrDefault(condition => condition is { Type: "PodScheduled", Status: "False" }) is { } unscheduled)
        {
            return new("Unschedulable", $"cannot be scheduled: {Shorten(unscheduled.Message ?? unscheduled.Reason)}");
        }

        return (pod.Status?.InitContainerStatuses ?? []).Concat(pod.Status?.ContainerStatuses ?? [])
            .Where(container => !container.Ready)
            .Select(Of)
            .FirstOrDefault(trouble => trouble is not null);
    }

    /// <summary>A container's message may be the end of its log.</summary>
    public static string Shorten(string? message)
    {
        var line = (message ?? "").ReplaceLineEndings(" ").Trim();
        return line.Length > MaxMessage ? $"{line[..MaxMessage]}..." : line;
    }

    private static Trouble? Of(V1ContainerStatus container)
    {
        var waiting = container.State?.Waiting;
        if (waiting?.Reason is "ErrImagePull" or "ImagePullBackOff" or "ErrImageNeverPull" or "InvalidImageName")
        {
            return new("ImageNotPulled", $"cannot pull its image {container.Image}: {Shorten(waiting.Message)}");
        }

        if (container.RestartCount > 0 && (container.State?.Terminated ?? container.LastState?.Terminated) is { } end
            && (container.State?.Running is null || container.RestartCount > 1))
        {
            return new("CrashLoop", $"keeps ending, in {container.Name}: {end.Reason}, code {end.ExitCode}. {Shorten(end.Message)}");
        }

        return waiting is { Reason: not ("ContainerCreating" or "PodInitializing") }
            ? new("PodNotStarted", $"cannot start: {Shorten(waiting.Message ?? waiting.Reason)}")
            : null;
    }
}
