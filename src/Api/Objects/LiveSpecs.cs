using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Objects;

public sealed record LiveSpec
{
    [Description("An RTSP, SRT or HLS address to fetch the feed from. Left out: a sender pushes it.")]
    [Pattern("^(rtsp|srt|https?)://[^ ]+$")]
    [Bounds(1, 4096)]
    public string? Pull { get; init; }

    [Description("The most bits a second that the sender sends, picture and sound together. Viewers are booked at this rate.")]
    [Bounds(300_000, 100_000_000)]
    public Quantity MaxBitrate { get; init; } = new(6_000_000);

    [Description("How far viewers can rewind while it is live.")]
    [Bounds(30, 24 * 3600)]
    public Duration Window { get; init; } = new(TimeSpan.FromHours(4));

    [Description("Whether it is kept as a title. If not, what leaves the window is deleted. It is read when a broadcast begins.")]
    public bool Record { get; init; } = true;

    [Description("How long a sender that has stopped may take to return. After that the broadcast ends.")]
    [Bounds(5, 24 * 3600)]
    public Duration ReconnectFor { get; init; } = new(TimeSpan.FromMinutes(10));

    [Description("Each new value gives the object another key, and cuts off a sender that has the old one.")]
    [Bounds(1, 1_000_000)]
    public int KeyRevision { get; init; } = 1;

    [Description("Each new value has the object wait for another broadcast, whose recording replaces the one that it has.")]
    [Bounds(1, 1_000_000)]
    public int Take { get; init; } = 1;
}

public sealed record PremiereSpec
{
    [Description("When it starts, such as 2027-06-01T10:00:00Z. No part can be fetched before its time.")]
    public required DateTime At { get; init; }

    [Description("Starts it again each time that it ends, as a channel.")]
    public bool Repeat { get; init; }
}

public sealed record BroadcastStatus
{
    [Description("The version that the feed is recorded as.")]
    public string Version { get; init; } = "";

    [Description("Identifies the take.")]
    public string Fingerprint { get; init; } = "";

    [Description("The nodes that record it.")]
    public PlacementStatus Placement { get; init; } = new();

    [Description("Whether it will be kept.")]
    public bool Records { get; init; }

    [Description("How much has arrived. Absent until the first chunk has.")]
    public Duration? Duration { get; init; }

    [Description("Whether chunks are arriving.")]
    public bool IsSending { get; init; }

    [Description("The feed's bits a second, lately.")]
    public long? Bitrate { get; init; }

    [Description("The picture's size when the sender last connected, such as 1280x720.")]
    public string? Size { get; init; }

    [Description("What is wrong with the feed, or why it was refused.")]
    public IReadOnlyList<string>? Problems { get; init; }

    [Description("Whether it takes no more chunks.")]
    public bool? IsEnding { get; init; }

    [Description("How many chunks it has ended with.")]
    public int? Chunks { get; init; }
}
