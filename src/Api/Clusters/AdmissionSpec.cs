using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public enum AdmissionPolicy
{
    Vector,
}

public sealed record AdmissionSpec
{
    [Description("The test that a storage node applies to each new stream.")]
    public AdmissionPolicy Policy { get; init; } = AdmissionPolicy.Vector;

    [Description("How many storage nodes may fail without a stall. Disk time is held back for their load.")]
    [Bounds(0, 2)]
    public int FailuresToTolerate { get; init; }

    [Description("How long before its deadline a chunk may be read. More smooths burstier titles and costs more buffer.")]
    [Bounds(1, 60)]
    public Duration ReadAhead { get; init; } = Duration.FromSeconds(6);

    [Description("The share of each resource kept from newcomers, for viewers who seek, resume or switch bitrate.")]
    [Bounds(0, 0.5)]
    public double Headroom { get; init; } = 0.03;
}
