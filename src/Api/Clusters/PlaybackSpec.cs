using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public sealed record PlaybackSpec
{
    [Description("The longest that a viewer waits for the first chunk; one who would wait longer is refused. "
        + "A chunk that alone keeps a disk busy for long may take up to 4.5s.")]
    [Bounds(1, 4.5)]
    public Duration MaxStartDelay { get; init; } = Duration.FromSeconds(2);

    [Description("Each viewer reserves the best rendition that, with its sound, peaks within this many bits a second. "
        + "Higher renditions come from the time that is left. Left out: the lowest rendition.")]
    [Bounds(1, 1e12)]
    public Quantity? GuaranteedBitrate { get; init; }

    [Description("Answers with the same chunk of a lower rendition when the one asked for cannot come in time, "
        + "if the player is known to follow that. When off, a stream lists only the renditions that are reserved for it.")]
    public bool SubstituteRenditions { get; init; } = true;

    [Description("How long a viewer who asks for nothing keeps its place outright. "
        + "Left out: silent viewers are booked at the share of them that comes back.")]
    [Bounds(15, 3600)]
    public Duration? ClaimTimeout { get; init; }

    [Description("How long a paused viewer can still play on after its signature has expired or its title has been replaced.")]
    [Bounds(0, 86_400)]
    public Duration MaxPause { get; init; } = Duration.FromSeconds(4 * 3600);

    [Description("How many streams one client address may hold while others wait; 0 for no limit. Loopback has none.")]
    [Bounds(0, 1_000_000)]
    public int StreamsPerClient { get; init; } = 100;

    [Description("Proxies whose X-Forwarded-For header names the client.")]
    [Bounds(0, 256)]
    public IReadOnlyList<AddressRange>? TrustedProxies { get; init; }

    [Description("When set, an object plays only with a signed link, unless it is Public.")]
    public SigningSpec? Signing { get; init; }

    [Description("Encrypts HLS with AES-128 and turns DASH off. The key is served behind the same signature as the playlists.")]
    public bool Encrypt { get; init; }

    [Description("Serves each title as one file, at /vod/NAME/download.mp4. It is off while encrypt is on.")]
    public bool Downloads { get; init; } = true;

    [Description("Where viewers reach the cluster, for links and embed codes. Left out: the ingress's host, or that of rondo up.")]
    [Pattern("^https?://[^?#\"<> ]+$")]
    [Bounds(1, 512)]
    public string? PublicUrl { get; init; }

    [Description("Puts each viewer's address in the record of its stream.")]
    public bool LogClientAddresses { get; init; }
}

public sealed record AddressRange
{
    [Description("An address or a range, such as 10.0.0.0/8.")]
    [Pattern(@"^(((25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])\.){3}(25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])(/(3[0-2]|[12]?[0-9]))?"
        + "|[0-9A-Fa-f]{0,4}(:[0-9A-Fa-f]{0,4}){2,7}(/(12[0-8]|1[01][0-9]|[1-9]?[0-9]))?)$")]
    [Bounds(2, 43)]
    public required string Cidr { get; init; }
}
