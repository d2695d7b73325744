using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Core.Titles;

namespace Rondo.Control.Objects;

/// <summary>Has the poster and thumbnails made for a version that lacks them, from its stored chunks, one title at a time.</summary>
internal static class PreviewJobs
{
    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestRun = TimeSpan.FromHours(1);
    private static readonly TimeSpan RetryPause = TimeSpan.FromHours(1);

    /// <summary>How long after a start, or after the version changed, the nodes' lists may be missing previews that they have.</summary>
    private static readonly TimeSpan ListingLag = TimeSpan.FromSeconds(3);

    public static bool Owns(IngestRun run) => run.Tag == IngestOrder.PreviewsOnly;

    /// <returns>Whether the current version has its previews.</returns>
    public static bool Drive(ObjectPass pass, PackHealth? health)
    {
        var state = pass.State;
        var areMade = pass.Packs.Any(pack => pack.Version == state.Current?.Id.Version && pack.Summary.HasPreviews);
        if (state.PreviewRun is { } run)
        {
            Follow(pass, run.Id, run.Started, areMade);
        }
        else if (areMade || health is null || !CanBeMade(pass, health))
        {
            pass.Cluster.Previews.Release(pass.Name);
        }
        else if (new[] { state.PreviewRetryAt, state.CurrentSince + ListingLag }.Max() - pass.Now is { Ticks: > 0 } wait)
        {
            pass.Cluster.Previews.Release(pass.Name);
            pass.Requeue(wait);
        }
        else if (pass.Cluster.Previews.TryTake(pass.Name))
        {
            Start(pass, health);
        }

        return areMade;
    }

    private static bool CanBeMade(ObjectPass pass, PackHealth health) =>
        pass.State is { IsSummarised: true, Attempt: null, Summary.HasPicture: true } && health.Complete;

    private static void Start(ObjectPass pass, PackHealth health)
    {
        var cluster = pass.Cluster;
        var current = health.Label;

        // The id names only the run. Nothing is stored under it.
        var id = new ObjectVersion(pass.Name, VersionIds.Next([], pass.Now, cluster.Options.Random));
        var addresses = pass.AddressesOf(health.Placement);
        var spec = new MediaObjectSpec { Cluster = pass.State.Resource.Spec.Cluster };
        cluster.Runs.ToStart.Add(new(id, IngestOrder.PreviewsOnly, spec, pass.Desired.ChunkDuration, health.Placement, addresses)
        {
            Basis = new(current.Id.Version, current.Generation),
        });
        pass.State.PreviewRun = (id, pass.Now);
        pass.Requeue(Recheck);
    }

    private static void Follow(ObjectPass pass, ObjectVersion id, DateTimeOffset started, bool areMade)
    {
        var run = pass.Cluster.Runs.Of(pass.Name).FirstOrDefault(run => run.Id == id);
        var isRunning = run is null ? pass.Now - started < Attempts.ListingLag : run.State == IngestState.Running;
        pass.Requeue(Recheck);
        if (isRunning && pass.Now - started < LongestRun)
        {
            return;
        }

        if (run?.Failure is { } failure && !areMade)
        {
            pass.Events.Add(new("PreviewsFailed", $"It has no poster yet: {failure.Message}", Warning: true));
        }

        pass.Cluster.Runs.Cancel(id);
        pass.Cluster.Previews.Release(pass.Name);
        pass.State.PreviewRun = null;
        pass.State.PreviewRetryAt = pass.Now + (run?.State == IngestState.Succeeded ? Recheck : RetryPause);
    }
}
