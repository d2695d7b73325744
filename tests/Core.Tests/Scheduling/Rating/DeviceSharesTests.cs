using CsCheck;
using Rondo.Core.Scheduling.Rating;

namespace Rondo.Core.Tests.Scheduling.Rating;

public sealed class DeviceSharesTests
{
    private const int Nodes = 4;
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(0.5);

    private readonly DeviceShares _shares = new();
    private TimeSpan _now;

    [Fact]
    public void A_device_is_never_promised_twice_in_whatever_order_the_nodes_are_heard() =>
        Gen.Select(Gen.Int[0, Nodes - 1], Gen.Double[0, 1], Gen.Enum<Appetite>(), Gen.Bool).Array[1, 200].ForAll(heartbeats =>
        {
            var shares = new DeviceShares();
            var holds = Enumerable.Repeat(1.0 / Nodes, Nodes).ToArray();
            for (var node = 0; node < Nodes; node++)
            {
                shares.Report($"n{node}", Use(needs: 0, holds[node], Appetite.Some), TimeSpan.Zero);
            }

            foreach (var (node, booked, appetite, isAnswered) in heartbeats)
            {
                var needs = booked * holds[node];
                holds[node] = Math.Max(needs, shares.GrantTo($"n{node}", TimeSpan.Zero)!.Value.Share);
                if (isAnswered)
                {
                    shares.Report($"n{node}", Use(needs, holds[node], appetite), TimeSpan.Zero);
                }

                Assert.InRange(holds.Sum(), 0, 1 + 1e-9);
            }
        });

    [Fact]
    public void Spare_time_goes_to_the_node_that_is_short_and_an_idle_cache_holds_none()
    {
        var grants = Settle(Use(0.2, 0.34, Appetite.Great), Use(0.15, 0.33, Appetite.Some), Use(0, 0.33, Appetite.None));

        Assert.Equal([0.8, 0.2, 0], grants.Select(grant => Math.Round(grant.Share, 3)));
    }

    [Fact]
    public void Nodes_on_different_devices_each_have_all_of_their_own()
    {
        var grants = Settle(Use(0.2, 0.5, Appetite.Some), Use(0, 0.5, Appetite.Some) with { Device = "another" });

        Assert.Equal([1, 1], grants.Select(grant => grant.Share));
    }

    [Theory]
    [InlineData(0.1, 1)]
    [InlineData(0.4, 0)]
    public void One_node_measures_at_a_time_while_all_keep_quiet_unless_viewers_need_the_device(double needs, int measuring)
    {
        var eager = Use(needs, 0.5, Appetite.Some) with { WantsToMeasure = true };

        var grants = Settle(eager, eager);

        Assert.Equal(measuring, grants.Count(grant => grant.MayMeasure));
        Assert.All(grants, grant => Assert.Equal(measuring > 0, grant.KeepQuiet));
    }

    private static DeviceUse Use(double needs, double holds, Appetite appetite) =>
        new("disk", needs, holds, appetite, default, WantsToMeasure: false);

    private DeviceGrant[] Settle(params DeviceUse[] uses)
    {
        var grants = new DeviceGrant[uses.Length];
        for (var round = 0; round < 8; round++, _now += Heartbeat)
        {
            for (var node = 0; node < uses.Length; node++)
            {
                if (_shares.GrantTo($"n{node}", _now) is { } grant)
                {
                    grants[node] = grant;
                    uses[node] = uses[node] with { Holds = grant.Share };
                }

                _shares.Report($"n{node}", uses[node], _now);
            }
        }

        return grants;
    }
}
