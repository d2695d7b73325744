using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Control.Archiving;
using Rondo.Core.Ropes;
using Rondo.Core.Titles;
using Rondo.Packaging.Ropes;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Reconciles a rope. It stores nothing, so it plays as soon as its parts do and the nodes know of it.</summary>
internal static class RopeCheck
{
    /// <summary>Nothing signals an object about the parts of a rope that it has yet to become.</summary>
    private static readonly TimeSpan HeldEditRecheck = TimeSpan.FromSeconds(2);

    /// <summary>After a restart a rope waits for its stored parts, or it would find them missing.</summary>
    public static bool CanRun(ObjectPass pass) => Rope.Uses(pass.Name, pass.Cluster.Ropes.PartsOf)
        .All(part => pass.Cluster.Objects.GetValueOrDefault(part) is not { Reconciled: false, Rope: null });

    /// <summary>Takes the spec's rope, unless that cannot play and would take the place of something that can.</summary>
    /// <returns>Why it was not taken.</returns>
    public static (ObjectPhase Phase, Activity Why)? FollowSpec(ObjectPass pass)
    {
        var state = pass.State;
        if (state.Resource.Spec.Rope is not { } wanted || ReferenceEquals(wanted, state.Rope)
            || ApiJson.Write(wanted) == ApiJson.Write(state.Rope))
        {
            return null;
        }

        if (state.Broadcast is not null)
        {
            return (ObjectPhase.Live, new(Broadcasts.Live, "Its broadcast ends first."));
        }

        var hasVersion = state.Reconciled ? state.Current is not null : state.Resource.Status?.Version is not null;
        if ((state.RopeHasPlayed || hasVersion) && Check(pass, wanted.ToParts()) is (null, var phase, { } why))
        {
            pass.Requeue(HeldEditRecheck);
            return (phase, why);
        }

        Become(pass, wanted);
        return null;
    }

    /// <param name="rope">Null when the object's own version plays instead.</param>
    public static void Become(ObjectPass pass, RopeSpec? rope)
    {
        pass.State.Rope = rope;
        pass.State.RopeHasPlayed = false;
        pass.Cluster.Signal(pass.Cluster.Ropes.Set(pass.Name, rope, changed: false));
    }

    public static MediaObjectStatus Reconcile(ObjectPass pass, ObjectEntry entry)
    {
        var state = pass.State;
        if (!ReferenceEquals(state.BegunRope, state.Rope))
        {
            Begin(pass);
        }

        var (rope, phase, activity) = Check(pass, pass.Cluster.Ropes.PartsOf(pass.Name)!);
        state.RopeHasPlayed |= rope is not null;
        Publication.Check(pass, prepared: rope is not null);
        if (rope is not null && !state.Published)
        {
            phase = ObjectPhase.Pending;
            activity = Publication.Waiting;
        }

        var plays = rope is not null && state.Published;
        var retired = Cleanup.SweepRope(pass, plays);
        entry.Retired.Add(retired);
        string[] nodes = [.. pass.Packs.Select(pack => pack.Node).Distinct()];
        pass.Cluster.Footprints.Set(pass.Name, new(nodes, DrainHeld: KeptVersions.WhyDrainIsHeld(pass)));
        var notReady = plays ? null : activity;
        var conditions = Conditions.Make(pass, notReady, outdated: notReady, notWhole: activity, notReady ?? UnfinishedPart(pass, rope!));
        return new()
        {
            Phase = phase,
            Message = activity?.Message,
            ObservedGeneration = state.Resource.Metadata.Generation ?? 0,
            Duration = rope is null ? null : TitleSummary.RoundToMilliseconds(rope.Duration),
            Conditions = [.. conditions, .. Conditions.MakeArchived(pass, Archival.DriveRope(pass, plays))],
        };
    }

    private static Activity? UnfinishedPart(ObjectPass pass, Rope rope) => rope.Titles
        .Where(title => pass.Cluster.Objects[title.Id.Name].AsPart?.Complete != true)
        .Select(title => new Activity("PartNotComplete", $"Its part {title.Id.Name} is not complete yet."))
        .FirstOrDefault();

    /// <summary>Resets the object's state for a new rope. The previous spec may have had a source, whose ingest must stop.</summary>
    private static void Begin(ObjectPass pass)
    {
        var state = pass.State;
        var generation = pass.State.Resource.Metadata.Generation ?? 0;
        Attempts.KeepOnly(pass, tag: null);
        ObjectRemover.Release(pass.Cluster, pass.Name);
        KeptVersions.KeepReplaced(pass, successor: null);
        state.Current = null;
        state.MadeFrom = null;
        state.Move = null;
        state.Summary = null;
        state.BegunRope = state.Rope;
        state.CurrentSinceMap = pass.Cluster.Maps.NextNumber;
        state.Published = !state.Reconciled && state.Resource.Status?.ObservedGeneration == generation
            && Conditions.IsTrue(state.Resource.Status, Conditions.Ready);
    }

    private static (Rope? Rope, ObjectPhase Phase, Activity? Activity) Check(ObjectPass pass, IReadOnlyList<RopePart> parts)
    {
        var objects = pass.Cluster.Objects;
        try
        {
            var rope = Rope.Flatten(pass.Name, PartsOf, TitleOf);
            var degraded = rope.Titles.Select(title => title.Id.Name).FirstOrDefault(part => objects[part].AsPart?.Whole != true);
            if (degraded is not null)
            {
                return (rope, ObjectPhase.Degraded, new("PartDegraded", $"Its part {degraded} is Degraded."));
            }

            return (rope, ObjectPhase.Ready, null);
        }
        catch (RopeException error) when (error.Part is { } part)
        {
            Activity waiting = IsThere(part)
                ? new("PartNotReady", $"Waiting for its part {part} to play.")
                : new(error.Reason, $"Its part {part} does not exist.");
            return (null, ObjectPhase.Pending, waiting);
        }
        catch (RopeException error)
        {
            return (null, ObjectPhase.Failed, new(error.Reason, $"The rope cannot play: {error.Message}."));
        }

        bool IsThere(string part) => objects.GetValueOrDefault(part) is { RemovingSince: null };

        IReadOnlyList<RopePart>? PartsOf(string part) =>
            part == pass.Name ? parts : IsThere(part) ? pass.Cluster.Ropes.PartsOf(part) : null;

        Title? TitleOf(string part) =>
            objects.GetValueOrDefault(part) is { AsPart.Plays: true, Summary: { } summary } ? summary.Outline(part) : null;
    }
}
