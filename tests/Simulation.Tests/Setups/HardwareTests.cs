using Rondo.Simulation.Setups;

namespace Rondo.Simulation.Tests.Setups;

/// <summary>The fast devices get titles of a high bitrate, so that few viewers fill them.</summary>
[Trait("Length", "Long")]
public sealed class HardwareTests
{
    private static readonly TimeSpan Watch = TimeSpan.FromMinutes(2);

    private static readonly Dictionary<string, Hardware> Devices = new()
    {
        ["volume"] = Hardware.Volume with { Bitrate = 80e6 },
        ["array"] = Hardware.Array with { Bitrate = 16e6 },
        ["cached"] = Hardware.Cached,
        ["shared"] = Hardware.Shared,
        ["bursting"] = Hardware.Bursting with { Bitrate = 4e6, Age = TimeSpan.FromMinutes(8) },
    };

    public static TheoryData<string> Names => [.. Devices.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void With_nothing_declared_a_device_is_filled_to_85_percent_and_nobody_stalls(string name)
    {
        var table = Hardware.Compare(new(Seed: 1), Devices[name] with { Watch = Watch });

        Assert.InRange(table.Column("Share")[0], 0.85, 1.05);
        Assert.Equal([0], table.Column("Stalled"));
    }
}
