using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Starts, follows and retries an object's ingest.</summary>
internal static class Ingestion
{
    public const string Running = "Ingesting";

    public const string HowToMakeRoom = "Add nodes, raise storage.size or delete objects.";

    private const string Queued = "Queued";

    /// <summary>No ingest starts on less room than this.</summary>
    private const long LeastBytes = 64 << 10;

    /// <summary>How long a started run may be absent from the launcher's list, which is a cache.</summary>
    public static readonly TimeSpan ListingLag = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan ListingRecheck = ListingLag / 4;

    private static readonly TimeSpan SpaceRecheck = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan CancelledRunRecheck = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PackListRecheck = TimeSpan.FromSeconds(1);

    /// <summary>The delay before the first retry. It doubles with each further failure, up to <see cref="MaxRetry"/>.</summary>
    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan MaxRetry = TimeSpan.FromMinutes(5);

    /// <summary>Takes over a run that an earlier driver started.</summary>
    public static void Recover(ObjectPass pass)
    {
        var run = pass.Cluster.Runs.Of(pass.Name)
            .Where(run => run.Fingerprint == pass.Desired.Fingerprint && !pass.IsDeleted(run.Id.Version))
            .MaxBy(run => run.Id.Version, StringComparer.Ordinal);
        if (run is not null && VersionIds.IsNewer(run.Id.Version, pass.State.Current?.Id.Version))
        {
            pass.State.Attempt = new(run.Id, run.Fingerprint, [], pass.Now);
            pass.Cluster.Ingests.Occupy(pass.Name);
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

    /// <summary>
    /// Starts or abandons the ingest as needed, and returns what it is doing. Returns null when nothing is to be ingested, or
    /// when the last ingest failed and no retry is under way.
    /// </summary>
    public static Activity? Drive(ObjectPass pass, bool needed)
    {
        var state = pass.State;
        if (state.Attempt is { } stale && (!needed || stale.Fingerprint != pass.Desired.Fingerprint))
        {
            Abandon(pass);
        }

        var retryMark = state.Resource.Annotation(ObjectAnnotations.Retry);
        var isNewRequest = state.FailedGeneration != Generation(pass) || state.RetryMark != retryMark;
        if (!needed || state.Failure?.Fingerprint != pass.Desired.Fingerprint || isNewRequest)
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

        Activity? activity = null;
        if (state.Attempt is null && needed && IsDue(pass))
        {
            activity = TryStart(pass);
        }

        if (state.Attempt is { } attempt)
        {
            return new(Running, "Ingesting the source.", ProgressOf(pass, attempt));
        }

        if (activity?.Reason != Queued)
        {
            pass.Cluster.Ingests.Release(pass.Name);
        }

        return activity;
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

    /// <summary>The progress of the node that is furthest along, from 0 to 1.</summary>
    private static double ProgressOf(ObjectPass pass, Attempt attempt) => pass.Packs
        .Where(pack => pack.Version == attempt.Id.Version)
        .Select(pack => pack.State == PackSummary.Types.State.Whole ? 1 : pack.Summary.Progress)
        .DefaultIfEmpty()
        .Max();

    /// <summary>Whether an ingest may start now. If a retry is due later, schedules a reconcile for then.</summary>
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

    /// <summary>Orders an ingest and returns null, or returns what the ingest has to wait for.</summary>
    private static Activity? TryStart(ObjectPass pass)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        if (DesiredState.Shortfall(pass.Desired.Layout, pass.Sites.Intended.Count) is { } shortfall)
        {
            return new("TooFewNodes", shortfall);
        }

        if (pass.WaitToPlace() is { } absent)
        {
            return absent;
        }

        var basis = BasisOf(pass);
        var placement = basis?.Placement.ToPlacement() ?? Place(pass);
        if (placement is null)
        {
            var needed = state.Failure?.NeededBytes ?? cluster.Footprints.MeanBytes;
            cluster.Archive.Evictor.WishForRoom(needed * (pass.Layout.Copies ?? 1) / pass.Sites.Usable.Count);
        }

        if (cluster.Spec.Archive is not null && cluster.Archive.Evictor.IsMakingRoom)
        {
            pass.Requeue(PackListRecheck);
            return new("MakingRoom", "Waiting for archived titles to leave the disks.");
        }

        if (placement is null)
        {
            pass.LacksRoom = true;
            pass.Requeue(SpaceRecheck);
            return new(IngestException.NoSpace, $"The storage nodes have no room for it. {HowToMakeRoom}");
        }

        if (pass.WaitFor(placement.Nodes) is { } waiting)
        {
            return waiting;
        }

        if (!cluster.Ingests.TryTake(pass.Name))
        {
            return new(Queued, "Waiting for other ingests to finish.");
        }

        var id = new ObjectVersion(pass.Name, pass.NextVersion());
        var addresses = placement.Nodes.Select(node => cluster.Node(node)!.Member.Address).ToList();
        var spec = DesiredState.ToIngest(state.Resource.Spec, cluster.Spec.Layout);
        var order = new IngestOrder(id, pass.Desired.Fingerprint, spec, pass.Desired.ChunkDuration, placement, addresses);
        var storedFiles = state.MadeFrom?.Subtitles?.ToList() ?? [];
        cluster.Runs.ToStart.Add(order with
        {
            RoomBytes = RoomIn(pass, placement),
            Basis = basis is null ? null : new(basis.Id.Version, basis.Generation),
            StoredSubtitles = [.. pass.Desired.Content.MadeFrom.Subtitles?.Select(file => storedFiles.IndexOf(file)) ?? []],
        });
        var layoutKey = pass.Sites.AllUsable ? pass.Desired.LayoutKey : pass.Desired.MakeshiftKey;
        layoutKey = basis is null ? layoutKey : state.ChosenFor;
        state.Attempt = new(id, pass.Desired.Fingerprint, placement.Nodes, pass.Now) { LayoutKey = layoutKey };
        if (state.Ordinal is null)
        {
            state.Ordinal = cluster.NextOrdinal;
            cluster.NextOrdinal++;
        }

        state.NodesUsed.UnionWith(placement.Nodes);
        pass.Events.Add(new("IngestStarted", $"Ingesting version {id.Version}."));
        pass.Requeue(ListingRecheck);
        return null;
    }

    /// <summary>The current version, if a new one can share its pictures and sound.</summary>
    private static PackLabel? BasisOf(ObjectPass pass) =>
        pass.HasTheMedia && pass.HealthOf(pass.State.Current!).Complete ? pass.State.Current : null;

    /// <summary>A title's size is known only once an ingest has run out of room. Until then it is taken to be like the others.</summary>
    private static Placement? Place(ObjectPass pass)
    {
        Placement? Fit(long bytes) => pass.Fit([(StrandKind.Video, Math.Max(bytes, LeastBytes))]);

        return pass.State.Failure?.NeededBytes is { } needed ? Fit(needed) : Fit(pass.Cluster.Footprints.MeanBytes) ?? Fit(LeastBytes);
    }

    /// <summary>The size of the largest title that the placement's nodes have room for.</summary>
    private static long RoomIn(ObjectPass pass, Placement placement) => (long)placement.Shares(StrandKind.Video)
        .Where(share => share.Value > 0)
        .Min(share => pass.Cluster.Node(share.Key)!.Report!.Storage.FreeBytes / share.Value);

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
        else if (Versions.Stored(pass, label => label.Id.Version == attempt.Id.Version).Any(health => !health.Lost))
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

    private static void Fail(ObjectPass pass, IngestFailure failure)
    {
        var state = pass.State;
        var attempts = (state.Failure?.Attempts ?? 0) + 1;
        state.Failure = new()
        {
            Reason = failure.Reason,
            Message = failure.Message,
            Fingerprint = state.Attempt!.Fingerprint,
            Attempts = attempts,
            Retrying = failure.Transient,
            NeededBytes = failure.NeededBytes ?? state.Failure?.NeededBytes,
        };
        state.FailedGeneration = Generation(pass);
        var delaySeconds = Math.Min(MaxRetry.TotalSeconds, FirstRetry.TotalSeconds * Math.Pow(2, attempts - 1));
        state.RetryAt = pass.Now + TimeSpan.FromSeconds(delaySeconds);
        pass.Events.Add(new("IngestFailed", failure.Message, Warning: true));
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
