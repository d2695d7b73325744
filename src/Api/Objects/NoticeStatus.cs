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

    [Description("object.ready, object.failed or object.complete.")]
    public string? Type { get; init; }

    [Description("For object.complete, the id of the object.ready that came before it.")]
    public string? After { get; init; }

    [Description("When that happened.")]
    public DateTime? Since { get; init; }

    [Description("Why the last attempt failed.")]
    public string? Problem { get; init; }
}
