using System.Net;
using Rondo.Api.Clusters;
using Rondo.Operator.Builders;
using Rondo.Operator.Runtime;
using Rondo.Operator.Scaling;

namespace Rondo.Operator.Clusters;

/// <summary>Finds out why the nodes of one cluster do not serve. Some causes show only in Kubernetes' own Events.</summary>
internal sealed class Diagnosis(OperatorContext context)
{
    /// <summary>A pod that is absent, starting or silent for less than this may only be slow.</summary>
    private static readonly TimeSpan Slow = TimeSpan.FromSeconds(20);

    private static readonly TimeSpan RereadEvents = TimeSpan.FromSeconds(15);

    private readonly Dictionary<string, (DateTimeOffset Read, string? Message)> _warnings = [];
    private Dictionary<string, DateTimeOffset> _downSince = [];

    /// <returns>By node, in the order of the roles.</returns>
    public async Task<List<(string Node, Trouble Trouble)>> FindAsync(
        MediaCluster cluster, IReadOnlyList<RoleSizing> plans, CancellationToken cancel)
    {
        var now = context.Time.GetUtcNow();
        var before = _downSince;
        _downSince = [];
        List<(string, Trouble)> found = [];
        foreach (var plan in plans)
        {
            foreach (var ordinal in plan.OrdinalsDown)
            {
                var pod = context.Caches.Of<V1Pod>()[new(cluster.Namespace(), Names.Pod(cluster, plan.Role, ordinal))];
                var node = Names.Node(plan.Role, ordinal);
                var key = $"{node} {pod?.Uid()} {pod?.Status?.Phase}";
                _downSince[key] = before.GetValueOrDefault(key, now);
                var trouble = pod is null ? null : PodTroubles.Of(pod);
                if (trouble is null && now - _downSince[key] >= Slow)
                {
                    trouble = await ExplainDelayAsync(cluster, plan.State, ordinal, pod, cancel);
                }

                if (trouble is not null)
                {
                    found.Add((node, trouble));
                }
            }
        }

        if (_downSince.Count == 0)
        {
            _warnings.Clear();
        }

        return found;
    }

    private async Task<Trouble?> ExplainDelayAsync(MediaCluster cluster, RoleState role, int ordinal, V1Pod? pod, CancellationToken cancel)
    {
        if (pod is null)
        {
            var set = context.Caches.Of<V1StatefulSet>()[new(cluster.Namespace(), Names.Set(cluster, role.Role))];
            var refusal = set is null ? null : await LastWarningAsync(set, cancel);
            return refusal is null ? null : new("PodNotCreated", $"has no pod: {refusal}");
        }

        if (pod.Status?.Phase != "Running")
        {
            return await LastWarningAsync(pod, cancel) is { } warning ? new("PodNotStarted", $"cannot start: {warning}") : null;
        }

        return role.Nodes.GetValueOrDefault(ordinal) switch
        {
            { Trouble: { } cause } =>
                new("Unreachable", $"cannot be reached; check DNS and NetworkPolicies: {PodTroubles.Shorten(cause)}"),
            { Ready: false, Report.MapNumber: > 0 } => new("NodeNotReady", "answers but is not ready, as when its disk hangs. See its log"),
            _ => null,
        };
    }

    private async Task<string?> LastWarningAsync(IKubernetesObject<V1ObjectMeta> subject, CancellationToken cancel)
    {
        var now = context.Time.GetUtcNow();
        if (_warnings.TryGetValue(subject.Uid(), out var known) && now - known.Read < RereadEvents)
        {
            return known.Message;
        }

        string? message;
        try
        {
            var selector = Uri.EscapeDataString($"involvedObject.uid={subject.Uid()},type=Warning");
            var list = await context.Client.ReadAsync($"{Entity<Corev1Event>.Path(subject.Namespace())}?fieldSelector={selector}", cancel);
            var last = list.GetProperty("items").EnumerateArray().Select(Entity<Corev1Event>.Read).MaxBy(found => found.LastTimestamp);
            message = last is null ? null : PodTroubles.Shorten(last.Message);
        }
        catch (KubeApiException failure) when (failure.Code == HttpStatusCode.Forbidden)
        {
            message = $"see the Events of {subject.Name()}, which the operator may not list";
        }

        _warnings[subject.Uid()] = (now, message);
        return message;
    }
}
