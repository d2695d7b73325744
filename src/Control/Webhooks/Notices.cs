using System.Security.Cryptography;
using System.Text;
using Rondo.Api.Objects;
using Rondo.Control.Objects;

namespace Rondo.Control.Webhooks;

/// <summary>Decides what the webhook is to be told of an object. That is kept in the status, so that a restart loses no notice.</summary>
internal static class Notices
{
    public const string Ready = "object.ready";
    public const string Failed = "object.failed";
    public const string Complete = "object.complete";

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
        if (notice is null || NewsOf(state.Resource, status) is not var (type, id))
        {
            return notice;
        }

        var now = DateTime.UnixEpoch.AddSeconds(pass.Now.ToUnixTimeSeconds());
        var completeId = IdOf(state.Resource, $"complete {status.Version ?? $"{status.ObservedGeneration}"}");
        if (id != (notice.After ?? notice.Id))
        {
            notice = new() { State = NoticeState.Sending, Id = id, Type = type, Since = now };
        }
        else if (notice.State != NoticeState.Sending && notice.Id != completeId && IsNewlyComplete(notice, status))
        {
            notice = new() { State = NoticeState.Sending, Id = completeId, Type = Complete, After = id, Since = now };
        }

        if (notice.State == NoticeState.Sending)
        {
            pass.Cluster.Webhook.Send(pass.Name, notice, notice.Type ?? type, status);
        }

        return notice;
    }

    /// <summary>A notice with no type is an earlier release's, whose titles were complete when they were ready.</summary>
    private static bool IsNewlyComplete(NoticeStatus last, MediaObjectStatus status) =>
        Conditions.IsTrue(status, Conditions.Complete) && (last.Type is not null || status.MadeFrom?.FirstVersion is not null);

    /// <summary>Null while the object is neither Ready nor Failed. Finishing a version does not make it ready a second time.</summary>
    private static (string Type, string Id)? NewsOf(MediaObject resource, MediaObjectStatus status)
    {
        var retry = resource.Annotation(ObjectAnnotations.Retry);
        return status.Phase switch
        {
            ObjectPhase.Failed => (Failed, IdOf(resource, $"failed {status.Failure?.Fingerprint} {status.ObservedGeneration} {retry}")),
            ObjectPhase.Ready or ObjectPhase.Degraded when Conditions.IsTrue(status, Conditions.Ready) =>
                (Ready, IdOf(resource, $"ready {status.MadeFrom?.FirstVersion ?? status.Version ?? $"{status.ObservedGeneration}"}")),
            _ => null,
        };
    }

    /// <summary>The same for the same news.</summary>
    private static string IdOf(MediaObject resource, string news)
    {
        var text = $"{resource.Metadata.Name} {resource.Metadata.Uid} {news}";
        return $"msg_{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, IdBytes)}";
    }
}
