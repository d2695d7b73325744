using Rondo.Api.Objects;

namespace Rondo.Kubernetes.Tests;

public sealed class DisruptionTests(Installation installation)
{
    [Fact]
    public async Task An_upgrade_of_the_chart_replaces_every_pod_one_at_a_time_and_keeps_data_streams_and_signatures()
    {
        var origin = await installation.OriginAsync();
        var old = (await origin.PodsAsync()).Select(pod => pod.Uid()).ToHashSet();
        var version = (await origin.ReadyAsync(Origin.Title)).Status!.Version;
        await origin.RequireSignaturesAsync();
        var signed = await origin.SignAsync(Origin.Url(Origin.Title));
        await using var audience = await Audience.StartAsync(origin, url: signed);

        // The pull secret changes every pod's template even when there is no second image.
        var image = Environment.GetEnvironmentVariable("RONDO_NEXT_IMAGE") is { Length: > 0 } next ? next : Installation.Image;
        var upgrading = installation.UpgradeAsync(image, "imagePullSecrets[0].name=upgraded");
        IReadOnlyList<V1Pod> pods = [];
        await Wait.UntilAsync(
            async () =>
            {
                pods = await origin.PodsAsync();
                Assert.True(pods.Count(pod => pod.IsReady()) >= old.Count - 1, "Two pods were down at once.");
                return upgrading.IsFaulted || !pods.Any(pod => old.Contains(pod.Uid()));
            },
            "every pod to be replaced");
        await upgrading;
        await origin.SteadyAsync();

        Assert.All(await origin.PodsAsync(), pod => Assert.Equal(image, pod.Spec.Containers[0].Image));
        Assert.Equal(version, (await origin.ReadyAsync(Origin.Title)).Status!.Version);
        Assert.Equal(await origin.FramesAsync($"/sources/{Origin.Title}.mp4 -t 20"), await origin.FramesAsync($"'{signed}' -t 20"));
        Assert.False(await origin.PlaysAsync(Origin.Url(Origin.Title)));
        installation.Report(
            $"Rolling upgrade of the operator and {old.Count} pods to "
            + $"{(image == Installation.Image ? "a new template" : "a new image")}: "
            + $"{await audience.FinishAsync()}.");
        await origin.Space.PatchAsync(Origin.Resource, "{spec: {playback: {signing: null}}}");
        await Wait.UntilAsync(() => origin.PlaysAsync(Origin.Url(Origin.Title)), "signing to be off");
    }

    [Fact]
    public async Task A_storage_node_that_loses_its_volume_is_rebuilt_while_the_budget_forbids_evictions()
    {
        var origin = await installation.OriginAsync();
        var claim = await origin.Space.GetAsync<V1PersistentVolumeClaim>("data-main-storage-1");
        var stored = await origin.StoredAsync(1);
        var version = (await origin.ReadyAsync(Origin.Title)).Status!.Version;
        await using var audience = await Audience.StartAsync(origin);

        await origin.Space.KubectlAsync("delete pvc/data-main-storage-1 pod/main-storage-1 --wait=false");
        await BudgetAsync(origin, "0");
        await origin.Space.UntilAsync<V1PersistentVolumeClaim>(claim.Name(), found => found.Uid() != claim.Uid(), "a new claim");
        await origin.SteadyAsync();
        await BudgetAsync(origin, "1");

        Assert.Equal(version, (await origin.ReadyAsync(Origin.Title)).Status!.Version);
        Assert.InRange(await origin.StoredAsync(1), stored * 0.9, stored * 1.1);
        installation.Report($"A storage pod and its claim deleted, and rebuilt: {await audience.FinishAsync()}.");
    }

    [Fact]
    public async Task A_recreated_cluster_adopts_its_pods_or_its_claims_with_no_new_ingest()
    {
        var origin = await installation.OriginAsync();
        var version = (await origin.ReadyAsync(Origin.Title)).Status!.Version;
        var pods = (await origin.PodsAsync()).Select(pod => pod.Uid());
        await using var audience = await Audience.StartAsync(origin);

        await origin.Space.KubectlAsync($"delete {Origin.Resource} --cascade=orphan");
        await origin.Space.UntilAsync<MediaObject>(
            Origin.Title, item => item.Status!.Phase == ObjectPhase.Pending, "the title to miss its cluster");
        await origin.Space.ApplyAsync(Origin.Manifest);
        await origin.SteadyAsync();
        Assert.Equal(pods, (await origin.PodsAsync()).Select(pod => pod.Uid()));
        installation.Report($"MediaCluster deleted with --cascade=orphan, and recreated: {await audience.FinishAsync()}.");

        // With its cluster gone first, the object's finalizer must finish and leave the data.
        await origin.Space.KubectlAsync($"delete {Origin.Resource}");
        await origin.Space.KubectlAsync($"delete mediaobject {Origin.Title} --timeout=2m");
        await Wait.UntilAsync(async () => (await origin.PodsAsync()).Count == 0, "the pods to go");
        await origin.Space.ApplyAsync(Origin.Manifest);
        await origin.UntilAsync(status => status.Unclaimed is [Origin.Title], "the data to be found");
        await origin.AddAsync(Origin.Title);
        Assert.Equal(version, (await origin.ReadyAsync(Origin.Title)).Status!.Version);

        await origin.SteadyAsync();
        Assert.Equal(await origin.FramesAsync($"/sources/{Origin.Title}.mp4 -t 20"),
            await origin.FramesAsync($"{Origin.Url(Origin.Title)} -t 20"));
        installation.Report(
            "MediaCluster and MediaObject deleted with their pods, and recreated: the same version played, with no new ingest.");
    }

    private static Task<V1PodDisruptionBudget> BudgetAsync(Origin origin, string evictions) =>
        origin.Space.UntilAsync<V1PodDisruptionBudget>(
        "main-storage", budget => budget.Spec.MaxUnavailable.Value == evictions, $"a budget of {evictions}");
}
