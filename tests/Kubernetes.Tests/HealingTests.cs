using Rondo.Api.Objects;

namespace Rondo.Kubernetes.Tests;

public sealed class HealingTests(Installation installation)
{
    private const string SameSource = $"{{claim: {{name: sources, path: {Origin.Title}.mp4}} }}";

    [Fact]
    public async Task With_a_storage_pod_kept_away_the_cluster_ingests_and_returns_to_full_copies_and_uses_the_pod_when_it_is_back()
    {
        var origin = await installation.OriginAsync();
        var space = origin.Space;
        await using var audience = await Audience.StartAsync(origin);

        // No volume is ever made for a claim of this class.
        await space.PatchAsync(Origin.Resource, "{spec: {storage: {rebuildAfter: 30s, storageClassName: absent}}}");
        await ReplaceVolumeAsync(origin, "absent");
        await origin.AddAsync("meanwhile", SameSource);
        await origin.UntilAsync(status => status.Conditions.Condition("NodesHealthy")!.Reason == "Unschedulable", "the cause");
        Assert.DoesNotContain("storage-1", (await origin.ReadyAsync("meanwhile")).Status!.Placement!.Nodes);
        var healed = await origin.SpreadAsync(2);
        await origin.UntilAsync(status => status.Conditions.Holds("DataWhole") && status.Conditions.Holds("Ready"), "full copies");
        Assert.Equal(2, healed.Status!.Placement!.Copies);
        Assert.Contains(await origin.EventsAsync("Unschedulable"), happened => happened.Type == "Warning");
        await space.KubectlAsync("delete mediaobject meanwhile --timeout=1m");

        await space.PatchAsync(Origin.Resource, "{spec: {storage: {rebuildAfter: null, storageClassName: null}}}");
        await ReplaceVolumeAsync(origin, null);
        await origin.SpreadAsync(3);
        await origin.SteadyAsync();
        installation.Report($"A storage pod kept away, rebuilt on the others, and let back: {await audience.FinishAsync()}.");
    }

    [Fact]
    public async Task A_full_cluster_grows_and_takes_a_new_title()
    {
        var origin = await installation.OriginAsync();
        var space = origin.Space;
        await origin.DrawAsync("large.mp4", "-f lavfi -i testsrc2=size=640x360:rate=25 -t 20 -preset ultrafast -g 50 -b:v 2M");
        await origin.AddAsync("large");
        await origin.ReadyAsync("large");
        await using var audience = await Audience.StartAsync(origin);

        var size = (await Task.WhenAll(Enumerable.Range(0, 3).Select(origin.StoredAsync))).Max();
        await space.PatchAsync(Origin.Resource, $"{{spec: {{storage: {{size: {size}}}}}}}");
        await origin.SteadyAsync();
        await origin.AddAsync("more", "{claim: {name: sources, path: large.mp4} }");
        await origin.UntilAsync(status => status.ObjectsWithoutRoom == 1, "the title to find no room");

        await space.PatchAsync(Origin.Resource, "{spec: {autoscaling: {storage: {maxReplicas: 6}, scaleUpAfter: 4s}}}");
        await space.UntilAsync<MediaObject>("more", item => item.Status!.Phase == ObjectPhase.Ready, "the title to be stored");
        var grown = (await origin.SteadyAsync()).Status!.Storage!.Replicas;
        var fared = await audience.FinishAsync();

        await space.KubectlAsync("delete mediaobject large more");
        await space.PatchAsync(Origin.Resource, "{spec: {storage: {size: 1Gi}, autoscaling: null}}");
        await origin.UntilAsync(status => status.Storage!.Replicas == 3, "the added nodes to go");
        await space.KubectlAsync("delete pvc --ignore-not-found data-main-storage-3 data-main-storage-4 data-main-storage-5");
        await origin.SpreadAsync(3);
        installation.Report($"Three full nodes grew to {grown} by themselves and took a new title: {fared}.");
    }

    [Fact]
    public async Task A_restore_with_no_status_more_claims_than_replicas_and_slow_pods_loses_nothing()
    {
        var origin = await installation.OriginAsync();
        var space = origin.Space;
        await space.PatchAsync(Origin.Resource, "{spec: {storage: {replicas: 5}}}");
        var version = (await origin.SpreadAsync(5)).Status!.Version;
        await origin.SteadyAsync();
        await space.KubectlAsync($"delete {Origin.Resource}");
        await space.KubectlAsync($"delete mediaobject {Origin.Title} --timeout=2m");
        await Wait.UntilAsync(async () => (await origin.PodsAsync()).Count == 0, "the pods to go");

        const string Slow =
            "podTemplate: {spec: {containers: [{name: rondo, command: [sh, -c, 'sleep 15; exec rondo-sidecar \"$@\"', sh]}]}}";
        await origin.AddAsync(Origin.Title);
        await space.ApplyAsync(
            Origin.Manifest.Replace("replicas: 3,", $"replicas: 3, claimRetention: Delete, {Slow},", StringComparison.Ordinal));
        await origin.SpreadAsync(3);
        await Wait.UntilAsync(
            async () => (await space.ListAsync<V1PersistentVolumeClaim>("rondo.media/role=storage")).Count == 3, "two claims to go");

        Assert.Equal(version, (await origin.ReadyAsync(Origin.Title)).Status!.Version);
        Assert.Equal(await origin.FramesAsync($"/sources/{Origin.Title}.mp4"), await origin.FramesAsync(Origin.Url(Origin.Title)));
        Assert.All(
            await space.ListAsync<V1PersistentVolumeClaim>("rondo.media/role=storage"),
            claim => Assert.Null(claim.GetLabel("app.kubernetes.io/instance")));
        await space.ApplyAsync(Origin.Manifest);
        installation.Report("Restored onto five claims with replicas 3, no status and slow pods: every frame of the same version.");
    }

    [Fact]
    public async Task With_the_operator_down_a_new_manager_admits_viewers_and_a_lost_control_secret_cuts_off_nobody()
    {
        var origin = await installation.OriginAsync();
        var space = origin.Space;
        await using var audience = await Audience.StartAsync(origin);
        await installation.Operator.KubectlAsync("scale deployment/rondo-operator --replicas=0");
        await Wait.UntilAsync(async () => (await installation.Operator.ListAsync<V1Pod>()).Count == 0, "the operator to go");

        await space.KubectlAsync("delete pod/main-manager-0 secret/main-control");
        await space.UntilAsync<V1Pod>("main-manager-0", pod => pod.IsReady(), "the new manager");
        await using var newcomers = await Audience.StartAsync(origin);

        await installation.Operator.KubectlAsync("scale deployment/rondo-operator --replicas=1");
        await Wait.UntilAsync(async () => (await origin.EventsAsync("KeysLost")).Count == 1, "the warning");
        await origin.AddAsync("afterwards", SameSource);
        await origin.ReadyAsync("afterwards");
        await space.KubectlAsync("delete mediaobject afterwards");
        installation.Report($"Operator down, manager and control Secret deleted: {await audience.FinishAsync()}; "
            + $"newcomers, {await newcomers.FinishAsync()}.");
    }

    private static async Task ReplaceVolumeAsync(Origin origin, string? className)
    {
        const string Claim = "data-main-storage-1";
        await origin.Space.UntilAsync<V1StatefulSet>(
            "main-storage", set => set.Spec.VolumeClaimTemplates[0].Spec.StorageClassName == className, "the new claim template");
        var old = await origin.Space.GetAsync<V1PersistentVolumeClaim>(Claim);
        await origin.Space.KubectlAsync($"delete pvc/{Claim} pod/main-storage-1 --wait=false");
        var made = await origin.Space.UntilAsync<V1PersistentVolumeClaim>(Claim, claim => claim.Uid() != old.Uid(), "a new claim");
        Assert.Equal(className == "absent", made.Spec.StorageClassName == "absent");
    }
}
