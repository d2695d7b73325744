using Rondo.Core.Admission;
using Rondo.Core.Network;
using Rondo.Core.Planning;
using Rondo.Core.Scheduling.Models;

namespace Rondo.Core.Tests.Planning;

public sealed class CapacityPlannerTests
{
    private const long BytesPerViewer = 250_000;

    [Theory]
    [InlineData(5_000_000, 1_000_000_000, 1_000_000_000, nameof(Resource.Disk), 4 * 5_000_000)]
    [InlineData(500_000_000, 5_000_000, 1_000_000_000, nameof(Resource.Link), 2 * 5_000_000)]
    [InlineData(500_000_000, 1_000_000_000, 8_000_000, nameof(Resource.Overhead), 2 * 8_000_000)]
    public async Task Names_the_narrowest_resource_and_comes_close_to_its_bound(
        long disk, long link, long serving, string binds, long bound)
    {
        var roles = RolePlan.For(4, 2, 1);
        var sites = roles.Storage.Select(name => new StorageSite(name)).ToList();
        var topology = new TreeTopology(roles.Storage.Concat(roles.Interfaces).ToDictionary(name => name, _ => new Site("", "")));
        var sizes = new ClusterSizes(
            roles,
            new(new RatedDisk(disk, 100_000)),
            new(1L << 40, serving, 1_000_000, 0.03),
            new(topology, link, new Dictionary<Link, long>()),
            new(TimeSpan.FromSeconds(3), TimeSpan.Zero, 0.03, 0, 0));
        var titles = Enumerable.Range(0, 4).Select(n =>
            new PlannedTitle(Placer.Place(sites, new(4, 1, 1, 2), n), 8 * BytesPerViewer, TimeSpan.FromSeconds(2)));

        var capacity = await CapacityPlanner.FindAsync(sizes, [.. titles], _ => { }, CancellationToken.None);

        Assert.Equal(binds, capacity.Binds.ToString());
        Assert.InRange(capacity.Viewers * BytesPerViewer / (double)bound, 0.7, 1);
    }
}
