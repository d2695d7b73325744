using Rondo.Api.Objects;
using Rondo.Control.Ingest;

namespace Rondo.Control.Objects;

/// <summary>What the steps of one reconcile found.</summary>
/// <param name="Health">Of the current version; null when there is none.</param>
/// <param name="Lost">Some chunk has no good copy left.</param>
/// <param name="Outdated">The current version was not made from the spec, or there is none.</param>
internal sealed record Findings(
    PackHealth? Health, bool Lost, bool Outdated, Activity? Ingest, Activity? Repair, Activity? Restripe);

/// <summary>Puts an object's state into words.</summary>
internal static class StatusWriter
{
    /// <summary>An ingest that the cluster itself broke off is retried this often before the object shows Failed.</summary>
    private const int QuietRetries = 3;

    /// <summary>Until the driver knows better, the stored status stands.</summary>
    public static MediaObjectStatus Unknown(MediaObject resource) =>
        resource.Status ?? new() { Message = "Waiting for the cluster's nodes." };

    public static MediaObjectStatus Write(ObjectPass pass, Findings found)
    {
        var state = pass.State;
        var (phase, activity) = Headline(pass, found);
        var source = SourceActivity(pass, found)?.Activity ?? (state.Published ? found.Restripe : activity);
        var plays = state.EverPublished && found.Health is { Readable: true };
        var whole = found.Health is { Complete: true } ? null : found.Health is null ? activity : Degradation(found);
        var summary = state.IsSummarised ? state.Summary : null;
        var placement = found.Health?.Placement;
        return new()
        {
            Phase = phase,
            Message = activity?.Message,
            ObservedGeneration = state.Resource.Metadata.Generation ?? 0,
            Progress = activity?.Progress is { } progress ? (int)Math.Clamp(progress * 100, 0, 100) : null,
            Version = state.Current?.Id.Version,
            Fingerprint = state.Current?.Fingerprint,
            Duration = summary?.Duration,
            Bytes = summary?.Bytes,
            Strands = summary?.Strands,
            Failure = state.Failure,
            SafeSpeeds = placement?.Layout.SafeSpeeds(),
            Placement = placement is null ? null : new()
            {
                Nodes = placement.Nodes,
                StripeFactor = placement.StripeFactor,
                Stagger = placement.Stagger,
                Copies = placement.Copies,
                Domains = placement.Domains.Count > 0 ? placement.Domains : null,
                Rotation = placement.Rotation,
                Generation = state.Current!.Generation,
                ChosenFor = state.ChosenFor,
            },
            Conditions = Conditions.Make(pass, notReady: plays ? null : activity, outdated: source, notWhole: whole),
        };
    }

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

        if (source is var (sourcePhase, activity))
        {
            var plays = state.EverPublished && found.Health is { Readable: true };
            var note = plays ? " The previous version still plays." : "";
            return (sourcePhase, activity with { Message = activity.Message + note });
        }

        if (!state.Published && found.Health!.Readable)
        {
            return state.Ingested
                ? (ObjectPhase.Ingesting, Publication.Waiting with { Progress = 1 })
                : (ObjectPhase.Pending, Publication.Waiting);
        }

        return found.Health!.Complete ? (ObjectPhase.Ready, found.Restripe) : (ObjectPhase.Degraded, Degradation(found));
    }

    /// <summary>How the ingest stands; null when none is needed.</summary>
    private static (ObjectPhase Phase, Activity Activity)? SourceActivity(ObjectPass pass, Findings found)
    {
        if (!found.Outdated && !found.Lost)
        {
            return null;
        }

        var running = found.Ingest?.Reason == Ingestion.Running;
        if (pass.State.Failure is not { } failure || found.Ingest?.Progress > 0)
        {
            return (running ? ObjectPhase.Ingesting : ObjectPhase.Pending, found.Ingest!);
        }

        // A retry shows as Failed until it gets somewhere, or the phase would flicker.
        var quiet = failure.Reason is IngestFailure.Interrupted or IngestFailure.StorageUnavailable
            && failure.Attempts <= QuietRetries;
        var message = $"{failure.Message.TrimEnd().TrimEnd('.')}.{(failure.Retrying ? " It is tried again by itself." : "")}";
        return quiet
            ? (running ? ObjectPhase.Ingesting : ObjectPhase.Pending, found.Ingest ?? new(failure.Reason, message))
            : (ObjectPhase.Failed, new(failure.Reason, message));
    }

    private static Activity Degradation(Findings found)
    {
        var health = found.Health!;
        return found switch
        {
            { Lost: true } => new("DataLost", $"Data is lost, and no other copy has it: {health.Describe()}."),
            _ when !health.Readable => new("Unavailable", $"Some chunks cannot be read: {health.Describe()}."),
            { Repair: { } repair } => repair with { Message = $"Copies are short: {health.Describe()}. {repair.Message}" },
            _ => new(
                "CopiesShort",
                $"Copies are short: {health.Describe()}. {found.Restripe?.Message}".TrimEnd(),
                found.Restripe?.Progress),
        };
    }
}
