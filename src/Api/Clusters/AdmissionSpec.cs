using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public enum AdmissionPolicy
{
    Vector,
    WorstCase,
    Periodic,
    RoundRobin,
    Qpms,
}

[Rule(
    "!has(self.confidence) || self.policy == 'RoundRobin' || self.policy == 'Qpms'",
    "confidence goes with policy RoundRobin or Qpms")]
public sealed record AdmissionSpec
{
    [Description("The test that a storage node applies to each new stream.")]
    public AdmissionPolicy Policy { get; init; } = AdmissionPolicy.Vector;

    [Description("Makes RoundRobin and Qpms statistical: the probability with which a round must fit. Left out: always.")]
    [Bounds(0.5, 0.999999)]
    public double? Confidence { get; init; }

    [Description("How many storage nodes may fail without a stall. Disk time is held back for their load.")]
    [Bounds(0, 2)]
    public int FailuresToTolerate { get; init; }

    [Description("How long before its deadline a chunk may be read. More smooths burstier titles and costs more buffer.")]
    [Bounds(1, 60)]
    public Duration ReadAhead { get; init; } = Duration.FromSeconds(5);

    [Description("The least share of each resource kept from newcomers, for viewers who seek, resume or speed up. "
        + "A disk keeps more, up to 0.25, when its viewers have lately needed more.")]
    [Bounds(0, 0.5)]
    public double Headroom { get; init; } = 0.03;

    [Description("The share of each disk's time that is kept for /vod, so that /play cannot starve a CDN.")]
    [Bounds(0, 0.45)]
    public double VodShare { get; init; }
}
