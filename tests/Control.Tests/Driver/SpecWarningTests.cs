using Rondo.Api;
using Rondo.Api.Clusters;

namespace Rondo.Control.Tests.Driver;

public sealed class SpecWarningTests
{
    [Theory]
    [InlineData("""{"admission": {"failuresToTolerate": 2}}""", "needs layout.copies of 3, not 2")]
    [InlineData("""{"storage": {"retiredNodes": ["demo-storage-1"]}}""", "has demo-storage-1")]
    [InlineData("""{"network": {"links": [{"from": "host", "to": "interface0", "bandwidth": "1M"}]}}""", "to interface0")]
    [InlineData("""{"network": {"links": [{"from": "host", "to": "interface-0", "bandwidth": "1M"}]}}""", null)]
    public void A_setting_that_cannot_do_what_it_says_gets_a_warning(string spec, string? words)
    {
        var host = new FakeHost { Spec = ApiJson.Read<MediaClusterSpec>(spec) };
        host.Run(2);

        var warning = host.Driver.Observe().Warnings.SingleOrDefault();

        Assert.True(words is null ? warning is null : warning?.Contains(words, StringComparison.Ordinal), warning);
    }
}
