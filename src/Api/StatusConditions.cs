using k8s.Models;

namespace Rondo.Api;

/// <summary>Kubernetes' standard conditions, as both resources have them.</summary>
internal static class StatusConditions
{
    public static V1Condition Verdict(string type, bool holds, string reason, string message) =>
        new() { Type = type, Status = holds ? "True" : "False", Reason = reason, Message = message };

    public static V1Condition? Find(IEnumerable<V1Condition>? conditions, string type) =>
        conditions?.FirstOrDefault(condition => condition.Type == type);

    /// <summary>Sets a condition's generation and transition time. The time changes only when the condition's status does.</summary>
    public static V1Condition Stamp(V1Condition verdict, IEnumerable<V1Condition>? before, long? generation, DateTimeOffset now) =>
        verdict with
        {
            ObservedGeneration = generation,
            LastTransitionTime = Find(before, verdict.Type) is { } was && was.Status == verdict.Status
                ? was.LastTransitionTime
                : DateTimeOffset.FromUnixTimeSeconds(now.ToUnixTimeSeconds()).UtcDateTime,
        };
}
