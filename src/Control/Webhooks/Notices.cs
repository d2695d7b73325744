using System.Security.Cryptography;
using System.Text;
using Rondo.Api.Objects;
using Rondo.Control.Objects;

namespace Rondo.Control.Webhooks;

/// <summary>Decides what the webhook is to be told of an object. That is kept in the status, so that a restart loses no notice.</summary>
internal static class Notices
{
    private const int IdBytes = 12;

    /// <returns>The notice for the new status.</returns>
    public static NoticeStatus? Drive(ObjectPass pass, MediaObjectStatus status)
    {
        var state = pass.State;
        var before = state.Status ?? state.Resource.Status;
        if (pass.Cluster.Spec.Webhook is null)
        {
            return null;
        }

        // A webhook that is new hears nothing of the library that was there before it.
        var isNew = before?.Version is null && before?.Duration is null;
        var notice = pass.Cluster.Webhook.Outcome(pass.Name, before?.Notice)
            ?? (isNew || state.Attempt is not null ? new() { State = NoticeState.Awaited } : null);
        if (notice is not null && IdOf(state.Resource, status) is { } id && id != notice.Id)
        {
            notice = new() { State = NoticeState.Sending, Id = id, Since = DateTime.UnixEpoch.AddSeconds(pass.Now.ToUnixTimeSeconds()) };
        }

        if (notice?.State == NoticeState.Sending && IdOf(state.Resource, status) == notice.Id)
        {
            pass.Cluster.Webhook.Send(pass.Name, notice, status);
        }

        return notice;
    }

    /// <summary>The same for the same news; null while the object is neither Ready nor Failed.</summary>
    private static string? IdOf(MediaObject resource, MediaObjectStatus status)
    {
        var news = status.Phase switch
        {
            ObjectPhase.Failed =>
                $"failed {status.Failure?.Fingerprint} {status.ObservedGeneration} {resource.Annotation(ObjectAnnotations.Retry)}",
            ObjectPhase.Ready or ObjectPhase.Degraded when Conditions.IsTrue(status, Conditions.Ready) =>
                $"ready {status.Version ?? $"{status.ObservedGeneration}"}",
            _ => null,
        };
        var text = $"{resource.Metadata.Name} {resource.Metadata.Uid} {news}";
        return news is null ? null : $"msg_{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, IdBytes)}";
    }
}
