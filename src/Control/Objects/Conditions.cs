using k8s.Models;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Control.Driver;

namespace Rondo.Control.Objects;

/// <summary>The conditions of a MediaObject.</summary>
internal static class Conditions
{
    public const string Ready = "Ready";
    public const string UpToDate = "UpToDate";
    public const string Whole = "Whole";
    public const string Complete = "Complete";
    public const string Archived = "Archived";

    public static bool IsTrue(MediaObjectStatus? status, string type) => Find(status, type)?.Status == "True";

    public static V1Condition? Find(MediaObjectStatus? status, string type) =>
        StatusConditions.Find(status?.Conditions, type);

    /// <summary>Makes the conditions that every object has. Each is true unless its argument gives a reason for it to be false.</summary>
    public static V1Condition[] Make(ObjectPass pass, Activity? notReady, Activity? outdated, Activity? notWhole, Activity? incomplete)
    {
        return
        [
            One(Ready, notReady, "Playing", "The object plays."),
            One(UpToDate, outdated, "MatchesSpec", "What plays has the spec's source and layout."),
            One(Whole, notWhole, "AllCopies", "Every copy is in place."),
            One(Complete, incomplete, "Finished", "Every rendition, preview and check is done."),
        ];

        V1Condition One(string type, Activity? against, string reason, string message) =>
            Make(pass, type, against is null, against?.Reason ?? reason, against?.Message ?? message);
    }

    /// <summary>Empty in a cluster with no archive.</summary>
    public static V1Condition[] MakeArchived(ObjectPass pass, Activity? against) => pass.Cluster.Spec.Archive is null
        ? []
        : [Make(pass, Archived, against is null, against?.Reason ?? "Verified", against?.Message ?? "The bucket has a verified copy.")];

    public static V1Condition Make(ObjectPass pass, string type, bool holds, string reason, string message) => StatusConditions.Stamp(
        StatusConditions.Verdict(type, holds, reason, message),
        (pass.State.Status ?? pass.State.Resource.Status)?.Conditions,
        pass.State.Resource.Metadata.Generation,
        pass.Now);

    /// <summary>Remembers the status. Returns the resource's own instance if that is equal, so that the host writes nothing.</summary>
    public static MediaObjectStatus Remember(ObjectState state, MediaObjectStatus status)
    {
        if (state.Resource.Status is { } stored && ApiJson.Write(stored) == ApiJson.Write(status))
        {
            status = stored;
        }

        state.Status = status;
        return status;
    }

    public static ObjectOutcome Outcome(ObjectPass pass, MediaObjectStatus status)
    {
        var remembered = Remember(pass.State, status);
        return new(remembered, pass.RequeueAfter, pass.Events);
    }
}
