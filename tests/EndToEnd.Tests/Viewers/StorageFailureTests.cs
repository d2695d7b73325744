namespace Rondo.EndToEnd.Tests.Viewers;

public sealed class StorageFailureTests
{
    [Fact]
    public Task No_viewer_stalls_while_a_storage_node_dies_and_another_hangs() => CrowdedCluster.PlayThroughAsync(async crowded =>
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
    });
}
