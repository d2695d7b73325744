using System.Text;

namespace Rondo.Kubernetes.Tests;

public sealed class TroubleTests(Installation installation)
{
    [Fact]
    public async Task A_typo_in_the_managers_template_is_named_and_leaves_the_only_manager_running()
    {
        var origin = await installation.OriginAsync();
        var manager = Assert.Single(await origin.PodsAsync("manager"));

        await origin.Space.PatchAsync(
            Origin.Resource,
            "{spec: {manager: {podTemplate: {spec: {containers: [{name: rondo, imagePullPolicy: Never, image: typo}]}}}}}");
        Assert.Contains("manager-1 cannot pull its image typo", await CauseAsync(origin, "ImageNotPulled"));

        await using var audience = await Audience.StartAsync(origin);
        await origin.Space.PatchAsync(Origin.Resource, "{spec: {manager: {podTemplate: null}}}");
        await origin.SteadyAsync();
        Assert.Equal(manager.Uid(), (await origin.PodsAsync("manager"))[0].Uid());
        installation.Report($"A bad image for the only manager: {await audience.FinishAsync()}.");
    }

    [Fact]
    public async Task A_storage_pod_in_a_crash_loop_is_named_and_can_be_evicted_while_the_others_cannot()
    {
        var origin = await installation.OriginAsync();
        await using var audience = await Audience.StartAsync(origin);

        await origin.Space.PatchAsync(
            Origin.Resource,
            "{spec: {storage: {podTemplate: {spec: {containers: [{name: rondo, command: [sh, -c, 'echo oops; exit 3']}]}}}}}");
        Assert.Contains("code 3. oops", await CauseAsync(origin, "CrashLoop"));
        await Wait.UntilAsync(() => EvictAsync(origin, "main-storage-2"), "the eviction");
        Assert.False(await EvictAsync(origin, "main-storage-0"));

        await origin.Space.PatchAsync(Origin.Resource, "{spec: {storage: {podTemplate: null}}}");
        await origin.SteadyAsync();
        installation.Report($"A storage pod in a crash loop, evicted: {await audience.FinishAsync()}.");
    }

    [Fact]
    public async Task A_quota_that_stops_a_pod_is_named()
    {
        var origin = await installation.OriginAsync();
        await origin.Space.KubectlAsync("create quota full --hard=pods=1");
        await origin.Space.UntilAsync<V1ResourceQuota>("full", quota => quota.Status?.Used is not null, "the quota");

        await origin.Space.KubectlAsync($"scale {Origin.Resource} --replicas=3");
        Assert.Contains("exceeded quota: full", await CauseAsync(origin, "PodNotCreated"));

        await origin.Space.KubectlAsync($"scale {Origin.Resource} --replicas=2");
        await origin.Space.KubectlAsync("delete quota full");
    }

    /// <summary>Waits for the condition and its Warning Event.</summary>
    private static async Task<string> CauseAsync(Origin origin, string reason)
    {
        var cluster = await origin.UntilAsync(status => status.Conditions.Condition("NodesHealthy")!.Reason == reason, reason);
        await Wait.UntilAsync(async () => (await origin.EventsAsync(reason)).Any(happened => happened.Type == "Warning"), "the Event");
        return cluster.Status!.Conditions.Condition("NodesHealthy")!.Message;
    }

    private static async Task<bool> EvictAsync(Origin origin, string pod)
    {
        var eviction = $$"""{"apiVersion": "policy/v1", "kind": "Eviction", "metadata": {"name": "{{pod}}"} }""";
        var path = $"/api/v1/namespaces/{origin.Space.Name}/pods/{pod}/eviction";
        return (await origin.Space.TryAsync(["create", "--raw", path, "-f", "-"], Encoding.UTF8.GetBytes(eviction))).ExitCode == 0;
    }
}
