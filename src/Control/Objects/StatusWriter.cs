using Rondo.Api.Objects;
using Rondo.Control.Archiving;
using Rondo.Control.Ingest;
using Rondo.Core.Layout;

namespace Rondo.Control.Objects;

/// <summary>What the steps of one reconcile found.</summary>
/// <param name="Health">Of the current version; null when there is none.</param>
/// <param name="Lost">Some chunk has no good copy left.</param>
/// <param name="Outdated">The current version was not made from the spec, or there is none.</param>
internal sealed record Findings(
    PackHealth? Health, bool Lost, bool Outdated, Activity? Ingest, Activity? Repair, Activity? Restripe)
{
    /// <summary>Why the object could not be restored from the bucket as it is now; null when it could.</summary>
    public Activity? NotArchived { get; init; } = new("NoVersion", "It has no version yet.");

    public Activity? Finishing { get; init; }

    public bool HasPreviews { get; init; }

    public bool IsCold { get; init; }

    public bool IsReadable => IsCold ? !Lost : Health?.Readable == true;

    public bool IsServed => IsCold ? !Lost : Health?.Served == true;

    /// <summary>Null when there is no version.</summary>
    public bool? IsWhole => IsCold ? !Lost : Health?.Complete;
}

/// <summary>Builds an object's status from what a reconcile found.</summary>
internal static class StatusWriter
{
    /// <summary>An ingest that failed through the cluster's own fault is retried this many times before the object shows Failed.</summary>
    private const int QuietRetries = 3;

    private const string StillPlays = " The previous version still plays.";

    /// <summary>The status to show before the driver knows the object's state: the stored one, if there is one.</summary>
    public static MediaObjectStatus Unknown(MediaObject resource) =>
        resource.Status ?? new() { Message = "Waiting for the cluster's nodes." };

    public static MediaObjectStatus Write(ObjectPass pass, Findings found)
    {
        var state = pass.State;
        var (phase, activity) = Headline(pass, found);
        var outdated = SourceActivity(pass, found)?.Activity
            ?? (IsPublishing(state) ? activity : found.Restripe)
            ?? (Finishing.LacksItsLadder(state) ? found.Finishing : null);
        var notWhole = found.IsWhole switch
        {
            null => activity,
            true => null,
            false => Degradation(found),
        };
        var summary = state.IsSummarised ? state.Summary : null;
        var placement = found.Health?.Placement;
        var hasArchive = pass.Cluster.Spec.Archive is not null;
        var notReady = phase == ObjectPhase.Live || Plays(state, found) ? null : activity;
        var conditions = Conditions.Make(pass, notReady, outdated, notWhole, WhyIncomplete(pass, found));
        return new()
        {
            Phase = phase,
            Message = activity?.Message ?? UnmetRevert(pass) ?? summary?.UnmatchedIn(state.Resource.Spec.Tracks),
            ObservedGeneration = state.Resource.Metadata.Generation ?? 0,
            Progress = activity?.Progress is { } progress ? (int)Math.Clamp(progress * 100, 0, 100) : null,
            TimeLeft = activity?.TimeLeft,
            QueuePlace = activity?.QueuePlace,
            WorkLeft = summary?.WorkLeft,
            Ladder = summary?.Ladder,
            Version = state.Current?.Id.Version,
            Fingerprint = state.Current?.Fingerprint,
            MadeFrom = state.MadeFrom,
            Duration = summary?.Duration,
            Trim = state.Summary?.Trim,
            Bytes = summary?.Bytes,
            Strands = summary?.Strands,
            Notes = summary?.Notes,
            Failure = state.Failure,
            Tier = found.Health is not null && (hasArchive || found.IsCold) ? ColdTitle.TierOf(pass, found.Health) : null,
            SafeSpeeds = placement?.Layout.SafeSpeeds(),
            Placement = placement is null ? null : Describe(placement, state.Current!.Generation, state.ChosenFor),
            Live = state.Broadcast,
            Conditions = [.. conditions, .. Conditions.MakeArchived(pass, found.NotArchived)],
        };
    }

    public static PlacementStatus Describe(Placement placement, int generation, string? chosenFor) => new()
    {
        Nodes = placement.Nodes,
        StripeFactor = placement.StripeFactor,
        Stagger = placement.Stagger,
        Copies = placement.Copies,
        Domains = placement.Domains.Count > 0 ? placement.Domains : null,
        Rotation = placement.Rotation,
        Generation = generation,
        ChosenFor = chosenFor,
    };

    /// <summary>The status of what plays, saying why that is not what the spec asks for.</summary>
    public static MediaObjectStatus WithHeldEdit(ObjectPass pass, MediaObjectStatus status, ObjectPhase phase, Activity why)
    {
        var outdated = Conditions.Make(pass, Conditions.UpToDate, holds: false, why.Reason, why.Message);
        return status with
        {
            Phase = phase,
            Message = why.Message + (Conditions.IsTrue(status, Conditions.Ready) ? StillPlays : ""),
            Conditions = [.. status.Conditions.Select(condition => condition.Type == outdated.Type ? outdated : condition)],
        };
    }

    private static string? UnmetRevert(ObjectPass pass) => KeptVersions.Wanted(pass) is { } kept
        ? $"The kept version {kept.Version} cannot be read now. It plays as soon as it can."
        : null;

    private static bool Plays(ObjectState state, Findings found) => state.Rope is not null || (state.EverPublished && found.IsServed);

    /// <summary>A version that only finishes another is the same video, so the object stays Ready while the nodes learn of it.</summary>
    private static bool IsPublishing(ObjectState state) =>
        !state.Published && !(state.EverPublished && state.MadeFrom?.FirstVersion is not null);

    private static Activity? WhyIncomplete(ObjectPass pass, Findings found)
    {
        var state = pass.State;
        var lacksPreviews = state.Summary?.HasPicture == true && !found.HasPreviews && !found.IsCold;
        return SourceActivity(pass, found)?.Activity
            ?? found.Finishing
            ?? (state.Published ? null : Publication.Waiting)
            ?? (lacksPreviews ? new("NoPreviews", "Its poster and thumbnails are not made yet.") : null);
    }

    /// <summary>The phase, and the most important thing to say about the object.</summary>
    private static (ObjectPhase Phase, Activity? Activity) Headline(ObjectPass pass, Findings found)
    {
        var state = pass.State;
        var source = SourceActivity(pass, found);
        if (found.Lost)
        {
            var loss = Degradation(found);
            var phase = source?.Phase == ObjectPhase.Failed ? ObjectPhase.Failed : ObjectPhase.Degraded;
            return (phase, new(loss.Reason, $"{loss.Message} {source?.Activity.Message}".TrimEnd(), source?.Activity.Progress));
        }

        if (source is not null)
        {
            var (sourcePhase, activity) = source.Value;
            var note = Plays(state, found) && state.Broadcast is null ? StillPlays : "";
            return (sourcePhase, activity with { Message = activity.Message + note });
        }

        if (IsPublishing(state) && found.IsReadable)
        {
            return state.Ingested
                ? (ObjectPhase.Ingesting, Publication.Waiting with { Progress = 1 })
                : (ObjectPhase.Pending, Publication.Waiting);
        }

        if (found.IsReadable && !found.IsServed)
        {
            var nodes = string.Join(", ", found.Health!.NotServing);
            return (ObjectPhase.Degraded, new("WaitingForNodes", $"Waiting for {nodes} to be ready, and for the other nodes to notice."));
        }

        return found.IsWhole == true
            ? (ObjectPhase.Ready, found.Restripe ?? found.Finishing)
            : (ObjectPhase.Degraded, Degradation(found));
    }

    /// <summary>The phase and activity of the ingest; null when none is needed.</summary>
    private static (ObjectPhase Phase, Activity Activity)? SourceActivity(ObjectPass pass, Findings found)
    {
        if (!found.Outdated && !found.Lost)
        {
            return null;
        }

        var phase = found.Ingest?.Reason switch
        {
            Ingestion.Running => ObjectPhase.Ingesting,
            Broadcasts.Waiting => ObjectPhase.Waiting,
            Broadcasts.Live => ObjectPhase.Live,
            _ => ObjectPhase.Pending,
        };
        if (pass.State.Failure is not { } failure || found.Ingest?.Progress > 0)
        {
            return (phase, found.Ingest!);
        }

        var failed = Attempts.Describe(failure);
        var clusterAtFault = failure.Reason is IngestFailure.Interrupted or IngestFailure.StorageUnavailable;
        if (clusterAtFault && failure.Attempts <= QuietRetries)
        {
            return (phase, found.Ingest ?? failed);
        }

        // A retry shows as Failed until it makes progress, or the phase would flicker with each attempt.
        return (ObjectPhase.Failed, failed);
    }

    private static Activity Degradation(Findings found)
    {
        var health = found.Health!;
        if (found.Lost)
        {
            var where = found.IsCold ? "it has left the disks, and the cluster has no bucket with a good copy" : health.Describe();
            return new("DataLost", $"Data is lost, and no other copy has it: {where}.");
        }

        if (!health.Readable)
        {
            return new("Unavailable", $"Some chunks cannot be read: {health.Describe()}.");
        }

        var shortage = $"Copies are short: {health.Describe()}.";
        if (found.Repair is { } repair)
        {
            return repair with { Message = $"{shortage} {repair.Message}" };
        }

        return new("CopiesShort", $"{shortage} {found.Restripe?.Message}".TrimEnd(), found.Restripe?.Progress);
    }
}
