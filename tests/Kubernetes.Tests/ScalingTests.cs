namespace Rondo.Kubernetes.Tests;

public sealed class ScalingTests(Installation installation)
{
    [Fact]
    public async Task Storage_goes_from_three_nodes_to_five_and_back_though_the_operator_is_killed_midway()
    {
        var origin = await installation.OriginAsync();
        await using var audience = await Audience.StartAsync(origin);

        await origin.Space.PatchAsync(Origin.Resource, "{spec: {storage: {replicas: 5}}}");
        await origin.SpreadAsync(5);
        await origin.SteadyAsync();

        var leader = await installation.OperatorPodAsync();
        await origin.Space.PatchAsync(Origin.Resource, "{spec: {storage: {replicas: 3}}}");
        await origin.UntilAsync(status => status.Storage!.Desired == 3, "the drain to begin");
        await installation.KillOperatorAsync(leader);
        Assert.Equal(5, (await origin.Space.GetAsync<V1StatefulSet>("main-storage"))!.Spec.Replicas);

        await origin.SpreadAsync(3);
        await origin.SteadyAsync();
        Assert.Equal(3, (await origin.PodsAsync("storage")).Count);
        installation.Report($"Storage 3 to 5 to 3, operator killed during the drain: {await audience.FinishAsync()}.");
    }

    [Fact]
    public async Task Rising_load_adds_interface_nodes_before_anyone_is_refused_and_they_go_when_it_falls()
    {
        // Other tests play on the same cluster, and scale it.
        var origin = await installation.OriginAsync();
        await Wait.UntilAsync(async () => await origin.MetricAsync("interface", "rondo_streams ") == 0, "earlier viewers to be gone");
        await using var regulars = await Audience.StartAsync(origin, viewers: 2);
        var earlierEvents = (await origin.EventsAsync("Autoscaling")).Count;

        // A viewer asks for a chunk every two seconds, so a node has room for about a dozen.
        await origin.Space.PatchAsync(Origin.Resource, """
            {spec: {interface: {serving: {requests: 8}},
              autoscaling: {interface: {maxReplicas: 3, targetUtilization: 0.3}, scaleUpAfter: 4s, scaleDownAfter: 8s}}}
            """);
        await origin.SteadyAsync();
        Assert.Equal(earlierEvents, (await origin.EventsAsync("Autoscaling")).Count);

        await using var rush = await Audience.StartAsync(origin, viewers: 10);
        var grown = await origin.UntilAsync(status => status.Interface!.Ready == 3, "a third interface node");
        Assert.Equal((2, 3), (grown.Spec.Interface.Replicas, grown.Status!.Storage!.Replicas));
        await using var late = await AudienceOnAsync(origin, "main-interface-2", "rondo_start_delay_seconds_count", viewers: 2);

        var rushed = await rush.FinishAsync();
        await origin.UntilAsync(status => status.Interface!.Replicas == 2, "the third node to go");
        await origin.SteadyAsync();
        await origin.Space.PatchAsync(Origin.Resource, "{spec: {interface: {serving: {requests: null}}, autoscaling: null}}");
        installation.Report($"Autoscaling 2 to 3 to 2 interface nodes, none refused: {await regulars.FinishAsync()}; "
            + $"the rush, {rushed}; on the node that went, {await late.FinishAsync()}.");
    }

    [Fact]
    public async Task Busy_disks_add_a_storage_node_that_takes_its_share_and_no_interface_node()
    {
        var origin = await installation.OriginAsync();

        // Twenty viewers make ten reads a second, an eighth of what three such disks can do.
        await origin.Space.PatchAsync(Origin.Resource, """
            {spec: {storage: {disk: {iops: 27}},
              autoscaling: {storage: {maxReplicas: 4, targetUtilization: 0.1}, interface: {maxReplicas: 3}, scaleUpAfter: 4s}}}
            """);
        await origin.SteadyAsync();
        await using var audience = await Audience.StartAsync(origin, viewers: 20);

        await origin.SpreadAsync(4);
        var grown = (await origin.SteadyAsync()).Status!;
        Assert.Equal((4, 2), (grown.Storage!.Ready, grown.Interface!.Replicas));

        await origin.Space.PatchAsync(Origin.Resource, "{spec: {storage: {disk: {iops: 1000}}, autoscaling: null}}");
        await origin.SpreadAsync(3);
        await origin.SteadyAsync();
        installation.Report($"Autoscaling 3 to 4 storage nodes, none refused: {await audience.FinishAsync()}.");
    }

    [Fact]
    public async Task Kubectl_scale_moves_viewers_to_the_nodes_that_stay()
    {
        var origin = await installation.OriginAsync();
        await using var audience = await AudienceOnAsync(origin, "main-interface-1", "rondo_streams ", viewers: 6);

        foreach (var replicas in new[] { 1, 2 })
        {
            await origin.Space.KubectlAsync($"scale {Origin.Resource} --replicas={replicas}");
            await origin.SteadyAsync();
            var scale = await origin.Space.Client.ReadAsync(
                $"apis/rondo.media/v1alpha1/namespaces/{origin.Space.Name}/mediaclusters/main/scale", default);
            var status = scale.GetProperty("status");
            Assert.Equal(replicas, status.GetProperty("replicas").GetInt32());
            Assert.Equal(replicas, (await origin.Space.ListAsync<V1Pod>(status.GetProperty("selector").GetString()!)).Count);
        }

        installation.Report($"kubectl scale 2 to 1 to 2: {await audience.FinishAsync()}.");
    }

    /// <summary>A viewer's owner is the node that the Service happens to pick, so it may take several tries.</summary>
    /// <param name="metric">It is above 0 on the pod once a viewer has come there.</param>
    private static async Task<Audience> AudienceOnAsync(Origin origin, string pod, string metric, int viewers)
    {
        for (var tries = 1; ; tries++)
        {
            var audience = await Audience.StartAsync(origin, viewers);
            if (await origin.Space.MetricAsync(pod, metric) > 0)
            {
                return audience;
            }

            await audience.FinishAsync();
            await audience.DisposeAsync();
            Assert.True(tries < 15, $"No viewer came to {pod}.");
        }
    }
}
