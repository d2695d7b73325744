using System.ComponentModel;

namespace Rondo.Api.Objects;

public enum NoticeState
{
    Awaited,
    Sending,
    Delivered,
    GivenUp,
}

public sealed record NoticeStatus
{
    [Description("Awaited until the object is Ready or Failed. Sending until the webhook takes it, for at most three days.")]
    public NoticeState State { get; init; }

    [Description("The webhook-id header, which is the same in every attempt.")]
    public string? Id { get; init; }

    [Description("When the object became Ready or Failed.")]
    public DateTime? Since { get; init; }

    [Description("Why the last attempt failed.")]
    public string? Problem { get; init; }
}
