using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Ingest.Finishing;

namespace Rondo.Control.Objects;

/// <summary>Follows, ends and retries the one run that an object has at a time, be that an ingest or a finishing.</summary>
internal static class Attempts
{
    /// <summary>How long a started run may be absent from the launcher's list, which is a cache.</summary>
    public static readonly TimeSpan ListingLag = TimeSpan.FromSeconds(60);
    public static readonly TimeSpan PackListRecheck = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan ListingRecheck = ListingLag / 4;
    private static readonly TimeSpan CancelledRunRecheck = TimeSpan.FromSeconds(5);

    /// <summary>The delay before the first retry. It doubles with each further failure, up to <see cref="MaxRetry"/>.</summary>
    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan MaxRetry = TimeSpan.FromMinutes(5);

    /// <summary>Takes over a run that an earlier driver started.</summary>
    public static void Recover(ObjectPass pass)
    {
        var run = pass.Cluster.Runs.Of(pass.Name)
            .Where(run => (run.Tag == pass.Desired.Fingerprint || run.IsFinishing) && !pass.IsDeleted(run.Id.Version))
            .MaxBy(run => run.Id.Version, StringComparer.Ordinal);
        if (run is not null && VersionIds.IsNewer(run.Id.Version, pass.State.Current?.Id.Version))
        {
            pass.State.Attempt = new(run.Id, run.Tag, [], pass.Now) { IsFinishing = run.IsFinishing, MaySpread = run.IsFinishing };
            (run.IsFinishing ? pass.Cluster.Finishes : pass.Cluster.Ingests).Occupy(pass.Name);
        }
    }

    /// <summary>Ends the attempt if it has failed, or if its version is stored.</summary>
    public static void Follow(ObjectPass pass)
    {
        if (pass.State.Attempt is not { } attempt)
        {
            return;
        }

        var run = pass.Cluster.Runs.Of(pass.Name).FirstOrDefault(run => run.Id == attempt.Id);
        attempt.WasListed |= run is not null;
        var failure = attempt.StartFailure ?? run?.Failure;
        if (attempt.Id.Version == pass.State.Current?.Id.Version)
        {
            End(pass);
        }
        else if (failure is not null)
        {
            Fail(pass, failure);
        }
        else if (run is { State: not IngestState.Running } || attempt.Ended is not null)
        {
            AwaitPacks(pass, attempt);
        }
        else if (run is null && (attempt.WasListed || pass.Now - attempt.Started > ListingLag))
        {
            Fail(pass, IngestFailure.Parse(null, "it was removed."));
        }
        else if (run is null)
        {
            pass.Requeue(ListingRecheck);
        }
    }

    /// <summary>Abandons every run that is not wanted, and forgets a failure that is about something else.</summary>
    /// <param name="tag">That of the order which is wanted; null when none is.</param>
    /// <returns>Whether such an order should be given now.</returns>
    public static bool KeepOnly(ObjectPass pass, string? tag)
    {
        var state = pass.State;
        if (state.Attempt?.Tag != tag)
        {
            Abandon(pass);
        }

        var retryMark = state.Resource.Annotation(ObjectAnnotations.Retry);
        var isNewRequest = state.FailedGeneration != Generation(pass) || state.RetryMark != retryMark;
        if (tag is null || state.Failure?.Fingerprint != tag || isNewRequest)
        {
            state.RetryMark = retryMark;
            state.Failure = null;
            state.RetryAt = default;
        }

        foreach (var run in pass.Cluster.Runs.Of(pass.Name).Where(run => run.Id != state.Attempt?.Id && run.Id != state.PreviewRun?.Id))
        {
            pass.Cluster.Runs.Cancel(run.Id);
            pass.Requeue(CancelledRunRecheck);
        }

        return tag is not null && state.Attempt is null && IsDue(pass);
    }

    public static void Start(ObjectPass pass, IngestOrder order, string? layoutKey)
    {
        pass.Cluster.Runs.ToStart.Add(order);
        pass.State.Attempt = new(order.Id, order.Tag, order.Placement.Nodes, pass.Now)
        {
            IsFinishing = order.Finish is not null,
            MaySpread = order.Finish?.MaySpread == true,
            LayoutKey = layoutKey,
        };
        pass.Requeue(ListingRecheck);
    }

    /// <summary>Ends the attempt and deletes what it wrote.</summary>
    public static void Abandon(ObjectPass pass)
    {
        if (pass.State.Attempt is { } attempt)
        {
            pass.MarkDeleted(attempt.Id.Version);
            End(pass);
        }
    }

    /// <summary>A failure as a status shows it.</summary>
    public static Activity Describe(FailureStatus failure) =>
        new(failure.Reason, $"{failure.Message.TrimEnd().TrimEnd('.')}.{(failure.Retrying ? " It is tried again by itself." : "")}");

    /// <summary>Whether a run may start now. If a retry is due later, schedules a reconcile for then.</summary>
    private static bool IsDue(ObjectPass pass)
    {
        var wait = pass.State.RetryAt - pass.Now;
        if (pass.State.Failure is { Retrying: true } && wait > TimeSpan.Zero)
        {
            pass.Requeue(wait);
            return false;
        }

        return pass.State.Failure is null or { Retrying: true };
    }

    /// <summary>The run has succeeded, but the nodes' lists of packs may be older than its commit. Waits for newer lists.</summary>
    private static void AwaitPacks(ObjectPass pass, Attempt attempt)
    {
        attempt.Ended ??= pass.Now;
        var stale = pass.Cluster.Storage.Where(node => node.Answers && node.PolledAt <= attempt.Ended).ToList();
        if (stale.Count > 0)
        {
            foreach (var node in stale)
            {
                node.NextPoll = default;
            }

            pass.Requeue(PackListRecheck);
        }
        else if (attempt.IsFinishing && IsStored(pass, attempt, health => health.Complete))
        {
            // It takes its basis's place once its summary has been fetched.
            pass.Requeue(PackListRecheck);
        }
        else if (attempt.MaySpread)
        {
            Abandon(pass);
        }
        else if (!attempt.IsFinishing && IsStored(pass, attempt, health => !health.Lost))
        {
            // Every node committed, but one has gone down since. The version is adopted as soon as it can be read.
            End(pass);
            Versions.Advance(pass);
        }
        else if (pass.Cluster.Storage.Any(node => !node.Answers) && pass.Packs.All(pack => pack.Version != attempt.Id.Version))
        {
            // All of it may be on the nodes that are silent, and is adopted when they answer.
            End(pass);
        }
        else
        {
            Fail(pass, IngestFailure.Parse(null, "a storage node lost what it had written."));
        }
    }

    private static bool IsStored(ObjectPass pass, Attempt attempt, Func<PackHealth, bool> isEnough) =>
        Versions.Stored(pass, label => label.Id.Version == attempt.Id.Version).Any(isEnough);

    private static void Fail(ObjectPass pass, IngestFailure failure)
    {
        var state = pass.State;
        var attempts = (state.Failure?.Attempts ?? 0) + 1;
        state.Failure = new()
        {
            Reason = failure.Reason,
            Message = failure.Message,
            Fingerprint = state.Attempt!.Tag,
            Attempts = attempts,
            Retrying = failure.Transient,
            NeededBytes = failure.NeededBytes ?? state.Failure?.NeededBytes,
        };
        state.FailedGeneration = Generation(pass);
        var delaySeconds = Math.Min(MaxRetry.TotalSeconds, FirstRetry.TotalSeconds * Math.Pow(2, attempts - 1));
        state.RetryAt = pass.Now + TimeSpan.FromSeconds(delaySeconds);
        pass.Events.Add(new(state.Attempt.IsFinishing ? "FinishingFailed" : "IngestFailed", failure.Message, Warning: true));
        if (failure.Reason == JoinedPicture.SpansDiffer)
        {
            pass.Cluster.Spans.DeleteAll(pass.Name);
        }

        Abandon(pass);
    }

    private static void End(ObjectPass pass)
    {
        pass.Cluster.Runs.Cancel(pass.State.Attempt!.Id);
        pass.Cluster.Ingests.Release(pass.Name);
        pass.State.Attempt = null;
    }

    private static long Generation(ObjectPass pass) => pass.State.Resource.Metadata.Generation ?? 0;
}
