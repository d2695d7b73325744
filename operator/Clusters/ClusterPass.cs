using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Operator.Builders;
using Rondo.Operator.Publishing;
using Rondo.Operator.Runtime;
using Rondo.Operator.Scaling;
using Rondo.Protocol;

namespace Rondo.Operator.Clusters;

/// <summary>One reconcile of one cluster.</summary>
internal sealed class ClusterPass(
    OperatorContext context, Sessions sessions, ClusterSession session, MediaCluster cluster, CancellationToken cancel)
{
    private readonly List<string> _problems = [];
    private readonly DateTimeOffset _now = context.Time.GetUtcNow();
    private readonly bool _paused = cluster.GetAnnotation(Names.PausedAnnotation) == "true";

    public async Task<MediaClusterStatus> RunAsync()
    {
        var seen = session.Driver.Observe();
        var roles = RoleStates.Read(context.Caches, cluster, seen);
        var plans = _paused ? ClusterSizer.Hold(cluster.Status, roles) : session.Sizer.Plan(cluster.Spec, roles, seen, _now);

        // A claim is marked before its node leaves the map, which is the last that is heard of it.
        await TryAsync(() => session.Claims.MarkAsync(cluster, plans.Single(plan => plan.Role == Role.Storage), cancel));

        // Even in a paused cluster, nodes need valid keys and a map.
        await TryAsync(() => session.Keys.EnsureAsync(cluster, cancel));
        await TryAsync(() => session.Keys.EnsureAdminTokenAsync(cluster, cancel));
        await ConfigureDriverAsync(plans);

        var rollout = new RolloutStep();
        if (!_paused)
        {
            await ApplyNetworkingAsync();
            await ApplyWorkloadsAsync(plans, seen);
            await ApplyHelperAsync(Uploads.Role, Uploads.StatefulSet);
            await ApplyHelperAsync(Records.Role, Records.StatefulSet);
            await ApplyHelperAsync(Receivers.Role, Receivers.StatefulSet);
            await KeepClaimsAsync(plans.Single(plan => plan.Role == Role.Storage), seen);
            rollout = await RollAsync(plans, seen);
        }

        var volumes = session.Claims.Shortfall(cluster, plans.Single(plan => plan.Role == Role.Storage).Size.Running);
        var found = new Findings(plans, session.Driver.Observe(), rollout, volumes, _problems, _paused)
        {
            Troubles = await session.Diagnosis.FindAsync(cluster, plans, cancel),
        };
        var status = ClusterStatuses.Describe(cluster, found, _now);
        return await WriteStatusAsync(status, plans);
    }

    private async Task ConfigureDriverAsync(IReadOnlyList<RoleSizing> plans)
    {
        if (session.Keys.Expires is null)
        {
            // There are no keys yet, so no node could be reached.
            return;
        }

        var secrets = await session.Secrets.ReadAsync(cluster, cancel);
        foreach (var name in cluster.Spec.AllSecretNames.Where(name => !secrets.ContainsKey(name)))
        {
            var isSigning = name == cluster.Spec.Playback.Signing?.SecretName;
            _problems.Add(
                isSigning ? $"The signing Secret {name} is missing or empty, so no link plays" : $"The Secret {name} is missing or empty");
        }

        // Nodes get the replica counts after autoscaling. They get no pod templates, which may hold secrets.
        var wanted = plans.ToDictionary(plan => plan.Role, plan => plan.Wanted);
        var spec = cluster.Spec with
        {
            Storage = cluster.Spec.Storage with { Replicas = wanted[Role.Storage], PodTemplate = null },
            Interface = cluster.Spec.Interface with { Replicas = wanted[Role.Interface], PodTemplate = null },
            Manager = cluster.Spec.Manager with { PodTemplate = null },
            Ingest = cluster.Spec.Ingest is { } ingest ? ingest with { PodTemplate = null } : null,
            Records = cluster.Spec.Records with { PodTemplate = null },
            Live = cluster.Spec.Live is { } live ? live with { PodTemplate = null } : null,
            Api = cluster.Spec.Api is { Uploads: { } uploads } api
                ? api with { Uploads = uploads with { PodTemplate = null } }
                : cluster.Spec.Api,

            // A new storage node relieves the others only once objects are spread over it.
            Layout = cluster.Spec.Autoscaling?.Storage is null
                ? cluster.Spec.Layout
                : cluster.Spec.Layout with { Rebalance = RebalancePolicy.Automatic },
        };
        var members = await session.Members.ListAsync(cluster, plans, cancel);
        session.Driver.Configure(new(cluster.Name(), spec, members, session.Keys.StreamKey)
        {
            Rebalance = cluster.GetAnnotation(ObjectAnnotations.Rebalance),
            Secrets = secrets,
            AdminToken = session.Keys.AdminToken,
            ChangesUrl = ClusterApi.UrlOf(cluster, context.Options),
            UploadsUrl = Uploads.Url(cluster, context.Options),
            RecordsUrl = Records.Url(cluster, context.Options),
            Receiver = Receivers.Record(cluster, context.Options),
            MeasuredLinks = cluster.Status?.MeasuredLinks ?? [],
            Deletions = cluster.Status?.Deletions ?? [],
        });
        sessions.Start(session);
    }

    private async Task ApplyNetworkingAsync()
    {
        await ApplyAsync(() => Networking.NodesService(cluster));
        await ApplyAsync(() => Networking.ViewerService(cluster));
        await ApplyAsync(() => Networking.AdminService(cluster));
        var receiver = HelperPods.Name(cluster, Receivers.Role);
        await TryAsync(() => session.Parts.ApplyOrRemoveAsync(cluster, receiver, Receivers.Service(cluster), cancel));
        await TryAsync(() => session.Parts.ApplyOrRemoveAsync(cluster, cluster.Name(), Networking.Ingress(cluster), cancel));
        await TryAsync(
            () => session.Parts.ApplyOrRemoveAsync(cluster, cluster.Name(), Networking.Policy(cluster, context.Options), cancel));
    }

    private async Task ApplyWorkloadsAsync(IReadOnlyList<RoleSizing> plans, ClusterObservation seen)
    {
        foreach (var plan in plans)
        {
            var key = new ResourceKey(cluster.Namespace(), Names.Set(cluster, plan.Role));
            var existing = context.Caches.Of<V1StatefulSet>()[key];
            var isGoing = false;
            if (plan.Role == Role.Storage)
            {
                await TryAsync(() => session.Claims.CreateMissingAsync(cluster, plan.Size.Running, cancel));
                await TryAsync(async () => isGoing = await session.Claims.RenewTemplateAsync(cluster, existing, cancel));
            }

            if (!isGoing)
            {
                await ApplyAsync(() => Workloads.StatefulSet(cluster, plan.Role, plan.Size.Running, existing, context.Options));
            }

            if (seen.Settled || context.Caches.Of<V1PodDisruptionBudget>()[key] is null)
            {
                var idle = plan.State.Pods
                    .Where(pod => plan.State.IsUnused(pod.Ordinal) || (!pod.Ready && _now - pod.Since >= Rollout.MaxUnreadyTime))
                    .Select(pod => pod.Ordinal).Order().ToList();
                await ApplyAsync(() => Workloads.Budget(cluster, plan.Role, seen.DataWhole, idle, plan.State.Unused));
            }
        }
    }

    private Task ApplyHelperAsync(string role, Func<MediaCluster, V1StatefulSet?, OperatorOptions, V1StatefulSet?> build)
    {
        var name = HelperPods.Name(cluster, role);
        var existing = context.Caches.Of<V1StatefulSet>()[new(cluster.Namespace(), name)];
        return TryAsync(() => session.Parts.ApplyOrRemoveAsync(cluster, name, build(cluster, existing, context.Options), cancel));
    }

    private async Task KeepClaimsAsync(RoleSizing storage, ClusterObservation seen)
    {
        await TryAsync(() => session.Claims.ExpandAsync(cluster, storage.Size.Running, cancel));

        // A claim is deleted only after its pod has gone.
        var podsEnd = storage.State.Pods.Select(pod => pod.Ordinal + 1).DefaultIfEmpty().Max();
        var inUse = Math.Max(podsEnd, Math.Max(storage.State.Running, storage.Size.Running));
        await TryAsync(() => session.Claims.ApplyRetentionAsync(cluster, seen.Settled ? inUse : int.MaxValue, cancel));
    }

    private async Task<RolloutStep> RollAsync(IReadOnlyList<RoleSizing> plans, ClusterObservation seen)
    {
        if (!RoleStates.Current(context.Caches, cluster))
        {
            return new(WaitingFor: "Kubernetes to take up the change");
        }

        // The roles are read again, because this pass may have changed the StatefulSets.
        var roles = RoleStates.Read(context.Caches, cluster, seen);
        var step = Rollout.Next(roles, seen.Settled, seen.DataWhole, _now);

        // If a role became outdated after it was sized, its plan may lack a spare node. The next pass sizes it again.
        var plansAreStale = roles.Zip(plans).Any(pair => pair.First.Outdated != pair.Second.State.Outdated);
        var replaced =
            from role in roles
            from pod in role.Pods
            where (step.AllTogether && pod is { Outdated: true, Terminating: false })
                || (!plansAreStale && step.Replace == (role.Role, pod.Ordinal))
            select Names.Pod(cluster, role.Role, pod.Ordinal);
        var pods = context.Caches.Of<V1Pod>();
        foreach (var pod in replaced.Select(name => pods[new(cluster.Namespace(), name)]).OfType<V1Pod>())
        {
            pods.Remember(await context.Client.DeleteAsync(pod, cancel));
            context.Events.Publish(cluster, "Restarting", $"Replacing pod {pod.Name()} with one from the current template");
        }

        return step;
    }

    private async Task<MediaClusterStatus> WriteStatusAsync(MediaClusterStatus status, IReadOnlyList<RoleSizing> plans)
    {
        foreach (var plan in plans.Where(plan => plan.Scale.Why is not null))
        {
            context.Events.Publish(cluster, "Autoscaling", $"Scaling {Names.Of(plan.Role)} {plan.Scale.Why}");
        }

        if (ApiJson.Write(status) != ApiJson.Write(cluster.Status))
        {
            context.Caches.Of<MediaCluster>().Remember(await context.Client.WriteStatusAsync(cluster, status, cancel));
            foreach (var change in ClusterStatuses.Changes(cluster.Status, status))
            {
                context.Events.Publish(cluster, change.Reason, change.Message, change.Warning);
            }
        }

        return status;
    }

    private Task ApplyAsync<T>(Func<T> build) where T : class, IKubernetesObject<V1ObjectMeta> =>
        TryAsync(() => session.Parts.ApplyAsync(cluster, build(), cancel));

    // A failure that only the user can correct is reported in the status, and does not stop the other steps.
    private async Task TryAsync(Func<Task> step)
    {
        try
        {
            await step();
        }
        catch (Exception failure)
            when (failure is SpecException || (failure is KubeApiException refusal && PartWriter.IsRefusal(refusal)))
        {
            _problems.Add(failure.Message);
        }
    }
}
