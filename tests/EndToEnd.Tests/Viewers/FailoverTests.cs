namespace Rondo.EndToEnd.Tests.Viewers;

public sealed class FailoverTests
{
    [Fact]
    public Task No_viewer_stalls_while_nodes_of_each_role_die_and_hang() => CrowdedCluster.PlayThroughAsync(
        async crowded =>
        {
            await FailStorageAsync(crowded);
            await KillInterfaceAsync(crowded.Cluster, crowded.Admitted);
            await KillManagersAsync(crowded.Cluster, crowded.Admitted);
        },
        replicas: 2);

    private static async Task FailStorageAsync(CrowdedCluster crowded)
    {
        var cluster = crowded.Cluster;
        await cluster.KillAsync("storage-1");
        await cluster.WaitForNodeAsync("storage-1");

        // The node has forgotten every reservation, and the interface nodes must tell it again.
        await Wait.ForAsync(() => cluster.NodeAsync("storage-1"), node => (double?)node["report"]?["storage"]?["reserved"] > 0.4);

        // For longer than the viewers' buffers and the read-ahead together last.
        await cluster.FreezeAsync("storage-2");
        await crowded.PlayOnAsync(seconds: 14);
        await cluster.ThawAsync("storage-2");
        await cluster.WaitForNodeAsync("storage-2");
    }

    private static async Task KillInterfaceAsync(LocalCluster cluster, int admitted)
    {
        var stranded = (await cluster.MetricsAsync()).Sum("rondo_streams", ("node", "interface-0"));
        Assert.InRange(stranded, 1, admitted - 1);
        await cluster.KillAsync("interface-0");
        await Wait.ForAsync(cluster.MetricsAsync, page =>
            page.Sum("rondo_admissions_total") >= admitted + CrowdedCluster.Titles.Length + stranded
                && page.Sum("rondo_streams") == admitted);
        await cluster.WaitForNodeAsync("interface-0");
    }

    /// <summary>The first is frozen, so that the standby takes over; thawed, it must yield. Then the second is killed.</summary>
    private static async Task KillManagersAsync(LocalCluster cluster, int admitted)
    {
        var first = (await cluster.MetricsAsync()).Sum("rondo_manager_active", ("node", "manager-0")) == 1
            ? "manager-0" : "manager-1";
        var second = first == "manager-0" ? "manager-1" : "manager-0";
        await cluster.FreezeAsync(first);
        await Wait.ForAsync(cluster.MetricsAsync, page => page.Sum("rondo_manager_active", ("node", second)) == 1);
        await cluster.ThawAsync(first);
        await Wait.ForAsync(cluster.MetricsAsync,
            page => page.Text.Contains($"rondo_manager_active{{node=\"{first}\"}} 0", StringComparison.Ordinal));

        await cluster.KillAsync(second);
        await cluster.WaitForNodeAsync(second);
        await Wait.ForAsync(cluster.MetricsAsync, page => page.Sum("rondo_manager_active") == 1);
        var feeds = await Wait.ForAsync(
            async () => (await cluster.NodesAsync()).Sum(node => node["report"]?["manager"]?["feeds"]?.AsArray().Count ?? 0),
                count => count > 0);
        Assert.Equal(Math.Min(100, admitted), feeds);
    }
}
