using System.Collections.Frozen;
using Rondo.Core.Streams;

namespace Rondo.Core.Network;

/// <summary>A stream's chunks on their way from the storage nodes to one interface node.</summary>
/// <param name="zero">When the stream's schedule began, on the ledger's clock.</param>
/// <param name="failed">The storage nodes that were down then, whose chunks come from other copies.</param>
internal sealed class Traffic(StreamOutline stream, TimeSpan zero, string owner, IReadOnlySet<string> failed)
{
    public StreamOutline Stream => stream;

    public TimeSpan Zero => zero;

    public string Owner => owner;

    public IReadOnlySet<string> Failed => failed;

    /// <summary>Set for one viewer's chunks on their way out of the cluster. <see cref="Owner"/> is then the viewer's site.</summary>
    public bool IsToViewer { get; private init; }

    /// <summary>Set when the traffic is booked window by window; null while it is booked at a flat rate.</summary>
    public StreamSchedule? Schedule { get; set; }

    /// <summary>The flat rate that the ledger counts for it now.</summary>
    public long Rate { get; set; }

    /// <summary>While it is booked, each link that it crosses, with its mean rate there.</summary>
    public (LinkUtilization Link, long MeanRate)[]? Links { get; set; }

    public TimeSpan OpeningEnds => IsToViewer ? zero : zero + stream.Delay + StreamOutline.OpeningPeriod;

    /// <summary>How many times the outline's rates it takes, at most.</summary>
    public double Multiple => stream.Rate * (stream.Wide ? stream.Timeline.MaxAlternatives : 1);

    /// <summary>A gang shares its reads, but each of its viewers is sent one track of each kind.</summary>
    public static Traffic ToViewer(StreamOutline stream, TimeSpan zero, string site) =>
        new(stream with { Wide = false }, zero, site, FrozenSet<string>.Empty) { IsToViewer = true };

    /// <summary>A rate that, given to this stream alone, meets all its deadlines from now on.</summary>
    public long RateAt(TimeSpan now) => (long)(Multiple * (now < OpeningEnds ? stream.OpeningRate : stream.Timeline.PeakRate));
}
