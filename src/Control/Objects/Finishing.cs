using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Finishing;

namespace Rondo.Control.Objects;

/// <summary>Has a version that plays checked and given its ladder. The result is a further version, which shares its chunks.</summary>
internal static class Finishing
{
    private const string Running = "Finishing";
    private const string Queued = "FinishingQueued";
    private const string Recalling = "Recalling";

    private static readonly TimeSpan RecallRecheck = TimeSpan.FromSeconds(2);

    /// <summary>Whether the spec has since asked for another ladder than the version's, and that would change something.</summary>
    public static bool LacksItsLadder(ObjectState state) =>
        state is { Resource.Spec.Layout.Ladder: { } asked, Summary: { } summary } && asked != summary.Ladder
        && (summary.HasRungs || (asked != LadderPolicy.None && summary.TakesRungs));

    /// <summary>Names the picture and the ladder, so that spans outlive a change of subtitles. Null when no work is left.</summary>
    public static string? SpansKeyOf(ObjectState state) => state.Current is { } current && LadderToMake(state) is { } ladder
        ? Digests.Of($"{state.Id}/{DesiredContent.MediaOf(current.Fingerprint)}/{state.Summary!.Strands[0].Bytes}/{ladder}")
        : null;

    /// <summary>Call this when no ingest is needed. Returns what the finishing is doing; null when no work is known to be left.</summary>
    public static Activity? Drive(ObjectPass pass, PackHealth health)
    {
        var activity = Advance(pass, health);
        if (activity?.Reason is not (Running or Queued or Recalling))
        {
            pass.Cluster.Finishes.Release(pass.Name);
        }

        return activity;
    }

    private static LadderPolicy? LadderToMake(ObjectState state) => state.Summary switch
    {
        { WorkLeft: not null } summary => state.Resource.Spec.Layout?.Ladder ?? summary.Ladder,
        _ => LacksItsLadder(state) ? state.Resource.Spec.Layout!.Ladder : null,
    };

    private static Activity? Advance(ObjectPass pass, PackHealth health)
    {
        var state = pass.State;
        var basis = new StoredVersion(health.Label.Id.Version, health.Label.Generation);
        var ladder = state.IsSummarised ? LadderToMake(state) : null;
        var isDue = Attempts.KeepOnly(pass, ladder is null ? null : FinishOrder.TagOf(basis, ladder.Value));
        if (ladder is null)
        {
            return null;
        }

        if (WhyHeld(pass, health) is { } held)
        {
            Attempts.Abandon(pass);
            return held;
        }

        if (state is { Attempt: null, Failure: { } failure } && !isDue)
        {
            return DescribeFailure(pass, failure);
        }

        var parts = pass.Cluster.Spans.PartsOf(state);
        if (!TakeTurn(pass, parts))
        {
            return new(Queued, "It plays, and waits to be finished.") { QueuePlace = pass.Cluster.Finishes.PlaceOf(pass.Name) };
        }

        if (!health.Complete)
        {
            pass.Requeue(RecallRecheck);
            return new(Recalling, "Recalling it from the archive, to finish it.");
        }

        if (state.Attempt is null)
        {
            Attempts.Start(pass, OrderFor(pass, health, basis, ladder.Value, parts), state.ChosenFor);
        }

        var work = state.Summary!.WorkLeft == WorkLeft.Picture ? "Encoding its full picture" : "Checking it and making its renditions";
        return state.Attempt!.Describe(Running, $"It plays. {work}.", ProgressOf(state.Summary, parts), pass.Now);
    }

    private static Activity? WhyHeld(ObjectPass pass, PackHealth health)
    {
        var archive = pass.Cluster.Archive;
        var canBeRecalled = pass.State.IsCold && archive.Trouble is null && archive.InspectionFailureOf(pass.Name) is null;
        if (pass.State.Move is not null || !(health.Complete || canBeRecalled))
        {
            return new("FinishingWaits", "It is finished once all of it is in its place on the disks.");
        }

        if (pass.State is { Summary.WorkLeft: WorkLeft.Picture, Resource.Spec.Source: null })
        {
            return new("NoSource", "Its full picture needs its source, which the spec no longer has.");
        }

        return pass.State.Published ? null : Publication.Waiting;
    }

    private static Activity DescribeFailure(ObjectPass pass, FailureStatus failure)
    {
        if (failure.Reason == IngestException.NoSpace)
        {
            pass.LacksRoom = true;
            pass.Cluster.Archive.Evictor.WishForRoom(pass.State.Summary!.Bytes / pass.State.Current!.Placement.Nodes.Count);
        }

        var failed = Attempts.Describe(failure);
        return failed with { Message = $"It plays, but is not finished: {failed.Message}" };
    }

    /// <summary>A run that should yield ends when it has just stored a span, so that little of its work is lost.</summary>
    private static bool TakeTurn(ObjectPass pass, Dictionary<SpanKey, double> parts)
    {
        var permits = pass.Cluster.Finishes;
        var stored = parts.Values.Count(made => made == 1);
        var rank = pass.Rank(goesFirst: stored > 0 || pass.State.Summary!.WorkLeft == WorkLeft.Picture);
        if (pass.State.Attempt is { } attempt)
        {
            permits.Occupy(pass.Name, rank);
            var hasSpansLeft = stored < parts.Keys.FirstOrDefault().Count;
            var isBetweenSpans = stored > attempt.SpansStored && hasSpansLeft && attempt.Ended is null;
            attempt.SpansStored = stored;
            if (isBetweenSpans && permits.ShouldYield(pass.Name))
            {
                Attempts.Abandon(pass);
                permits.Release(pass.Name);
            }
        }

        return permits.TryTake(pass.Name, rank);
    }

    private static IngestOrder OrderFor(
        ObjectPass pass, PackHealth health, StoredVersion basis, LadderPolicy ladder, Dictionary<SpanKey, double> parts)
    {
        var summary = pass.State.Summary!;
        var own = pass.State.Resource.Spec;
        var spec = summary.WorkLeft == WorkLeft.Picture ? own with { Subtitles = null, Poster = null } : new() { Cluster = own.Cluster };
        List<int> done = [.. parts.Where(part => part is { Key.IsRepair: false, Value: 1 }).Select(part => part.Key.Index)];
        var spans = SpanCount(summary, parts);
        var missing = spans - done.Count(index => index < spans);
        var id = new ObjectVersion(pass.Name, pass.NextVersion());
        return new(id, health.Label.Fingerprint, spec, pass.Desired.ChunkDuration, health.Placement, pass.AddressesOf(health.Placement))
        {
            Basis = basis,
            Finish = new(ladder, SpansKeyOf(pass.State)!, done, missing, pass.Cluster.Spec.Ingest?.Parallelism)
            {
                LacksPreviews = !pass.Packs.Any(pack => pack.Version == basis.Version && pack.Summary.HasPreviews),
            },
        };
    }

    /// <summary>How many of the parts are spans of the picture; the others are sounds. Until one is listed, this is an estimate.</summary>
    private static int SpanCount(TitleSummary summary, Dictionary<SpanKey, double> parts) =>
        parts.Count > 0 ? parts.Keys.First().Count - summary.CopiedSounds
        : summary.HasPicture ? Spans.CountFor(summary.Duration.Value)
        : 0;

    /// <summary>Sounds take little time beside a picture, so they are not counted.</summary>
    private static double ProgressOf(TitleSummary summary, Dictionary<SpanKey, double> parts)
    {
        var spans = SpanCount(summary, parts);
        var isRepairing = parts.Keys.Any(part => part.IsRepair);
        return parts.Where(part => part.Key.Index < spans && part.Key.IsRepair == isRepairing).Sum(part => part.Value) / Math.Max(1, spans);
    }
}
