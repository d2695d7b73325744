using Rondo.Api.Objects;
using Rondo.Control.Nodes;
using Rondo.Control.Objects;
using Rondo.Core.Planning;
using Rondo.Protocol;

namespace Rondo.Control.Archiving;

/// <summary>
/// Moves a version between the disks and the bucket. It is cold from before its first pack is dropped until all are back, and its
/// placement meanwhile says where a recall puts it, so a viewer's recall needs no word from control.
/// </summary>
internal static class ColdTitle
{
    /// <summary>A pack is dropped only this soon after the bucket was seen to have all of the version.</summary>
    private static readonly TimeSpan InspectionLasts = TimeSpan.FromSeconds(20);

    /// <summary>An order to drop or recall a pack may be on its way for this long.</summary>
    private static readonly TimeSpan OrderLasts = TimeSpan.FromSeconds(20);

    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(2);

    /// <summary>Takes the current version a step further. It may switch to another placement.</summary>
    public static void Drive(ObjectPass pass, PackHealth health, bool isArchived)
    {
        var state = pass.State;
        var tiering = state.Tiering;
        var isWanted = Cleanup.IsInUse(pass, health.Label.Id.Version) || MustBeOnDisk(pass);
        tiering.IsEvicting &= isArchived && !isWanted && pass.Cluster.Archive.InspectionFailureOf(pass.Name) is null;
        if (!state.IsCold && isArchived)
        {
            tiering.IsRestoring = HasLostChunks(health);
            if (tiering.IsRestoring || (tiering.IsEvicting && IsVerified(pass)))
            {
                Cool(pass);
            }
        }

        if (!state.IsCold)
        {
            return;
        }

        if (health.Complete && !tiering.IsEvicting)
        {
            WarmWhenSafe(pass);
        }
        else if (isArchived)
        {
            Tend(pass, health);
        }
    }

    public static StorageTier TierOf(ObjectPass pass, PackHealth health) => pass.State switch
    {
        { IsCold: false } => StorageTier.Disk,
        { Tiering.IsEvicting: false } when health.Rebuilding.Count + health.Whole.Count > 0 => StorageTier.Recalling,
        _ => StorageTier.Archive,
    };

    /// <summary>Chooses nodes that could hold it, however full they are now; null when none could.</summary>
    public static PlacementRecord? Place(ObjectPass pass, TitleSummary summary)
    {
        var emptied = pass.Sites.Usable.Select(site => site with { FreeBytes = Evictor.CapacityOf(pass.Cluster.Node(site.Name)!) });
        return Placer.Fit([.. emptied], pass.Layout, pass.State.Ordinal ?? pass.Cluster.NextOrdinal, summary.Sizes)?.ToRecord();
    }

    /// <summary>A version with other subtitles shares the packs of this one, so that it needs no source.</summary>
    public static bool IsNeededForSubtitles(ObjectPass pass) => pass is { IsOutdated: true, HasTheMedia: true };

    private static bool MustBeOnDisk(ObjectPass pass) =>
        pass.State.Resource.Spec.StaysOnDiskAt(pass.Now) || IsNeededForSubtitles(pass) || pass.Cluster.Finishes.IsHeldBy(pass.Name);

    private static bool HasLostChunks(PackHealth health) =>
        health is { Lost: true } or { Stranded: true } or { FoundNoGoodCopy: true, AtRisk: true };

    private static void Cool(ObjectPass pass)
    {
        var state = pass.State;
        state.Tiering.ColdVersion = state.Current!.Id.Version;
        state.Move = null;
        state.CurrentSinceMap = pass.Cluster.Maps.NextNumber;
        pass.Events.Add(state.Tiering.IsRestoring
            ? new("Restoring", "The disks have lost a part of it, so it is recalled from the archive.", Warning: true)
            : new("Evicted", "It leaves the disks, and is recalled from the archive when a viewer asks for it."));
    }

    private static void WarmWhenSafe(ObjectPass pass)
    {
        var tiering = pass.State.Tiering;
        if (pass.Now - tiering.DroppedAt < OrderLasts)
        {
            pass.Requeue(Recheck);
            return;
        }

        tiering.ColdVersion = null;
        tiering.IsRestoring = false;
        pass.State.CurrentSince = pass.Now;
        pass.Events.Add(new("Recalled", "It is on the disks again."));
    }

    private static void Tend(ObjectPass pass, PackHealth health)
    {
        var state = pass.State;
        var id = health.Label.Id;
        var archive = pass.Cluster.Archive;
        var packs = pass.Packs.Where(pack => pack.Version == id.Version).ToList();
        var foundBadArchive = packs.Exists(pack => pack.Summary.Problem.StartsWith(PackProblems.BadArchive, StringComparison.Ordinal));
        if (foundBadArchive && pass.Now - state.Tiering.ArchivedAt < OrderLasts)
        {
            // A node keeps its complaint until it tries again, and the bucket has had a new copy since.
            OrderRecall(pass, health);
            return;
        }

        if (foundBadArchive)
        {
            // While the bucket cannot be read, the next pass ends here again.
            var version = archive.Catalog.Change(id, pass.Now);
            pass.Requeue(version.IsBroken ? Recheck : TimeSpan.Zero);
            version.IsBroken = true;
            return;
        }

        if (packs.Exists(pack => pack.Summary.Problem.Length > 0))
        {
            // A recall has failed. If the bucket refuses the reads, the status should say so.
            IsVerified(pass);
        }

        if (!state.IsSummarised)
        {
            state.Summary = IsVerified(pass) ? archive.Catalog.Find(id)!.Inspection!.Summary : state.Summary;
            pass.Requeue(Recheck);
            return;
        }

        if (TryMove(pass, health, isIdle: packs.Count == 0))
        {
            return;
        }

        // Requests to /vod count as use too, and they pass through without a recall.
        var isPlayed = packs.Count > 0 && Cleanup.IsInUse(pass, id.Version);
        if (isPlayed || state.Tiering.IsRestoring || MustBeOnDisk(pass))
        {
            // A pack is recalled beside a damaged one, or one of an earlier placement, so on a full node that must go first.
            var blocked = pass.TooFullToRepair(health);
            bool IsUseless(ListedPack pack) => health.Damaged.Contains(pack.Node) || pack.Label.Generation != health.Label.Generation;
            Drop(pass, packs.FindAll(pack => blocked.Contains(pack.Node) && IsUseless(pack)));
            OrderRecall(pass, health);
        }
        else if (packs.Count == 0)
        {
            state.Tiering.IsEvicting = false;
        }
        else if (state.Tiering.IsEvicting || !packs.Exists(pack => IsBeingRecalled(pass, pack)))
        {
            Drop(pass, packs);
        }
    }

    private static bool IsBeingRecalled(ObjectPass pass, ListedPack pack) =>
        pack.Summary is { Progress: < 1, Bytes: > 0 } && pass.IsOnAnsweringNode(pack);

    /// <summary>Nothing is copied, since the next recall writes it wherever it then belongs.</summary>
    private static bool TryMove(ObjectPass pass, PackHealth health, bool isIdle)
    {
        if (pass.WaitForEnoughNodes() is not null || BetterPlacement(pass, health, isIdle) is not { } placement)
        {
            return false;
        }

        var label = health.Label.Clone();
        label.Placement = placement;
        label.Generation = pass.GenerationAfter(Math.Max(label.Generation, pass.State.HighestGeneration));
        Versions.Switch(pass, label);
        pass.Requeue(TimeSpan.Zero);
        return true;
    }

    /// <summary>Null when the title should stay where it is placed, or has nowhere to go.</summary>
    private static PlacementRecord? BetterPlacement(ObjectPass pass, PackHealth health, bool isIdle)
    {
        var summary = pass.State.Summary!;
        var shares = health.Placement.BytesByNode(summary.Sizes);
        var mustMove = health.Placement.Nodes.Any(name =>
            pass.Cluster.Node(name) is not { Member.Draining: false, Presence: not Presence.Lost } node
            || Evictor.CapacityOf(node) < shares.GetValueOrDefault(name));
        if (mustMove)
        {
            return Place(pass, summary);
        }

        // Its viewer would otherwise wait until those of another title had left.
        var crowded = pass.Cluster.Archive.Evictor.Crowded;
        if (Cleanup.IsInUse(pass, health.Label.Id.Version) && pass.TooFullToRepair(health).Intersect(crowded).Any())
        {
            var others = pass.Sites.Usable.Where(site => !crowded.Contains(site.Name));
            var roomier = Placer.Fit([.. others], pass.Layout, health.Placement.Rotation, summary.Sizes);
            return roomier?.Copies >= health.Placement.Copies ? roomier.ToRecord() : null;
        }

        var placement = isIdle && !pass.Desired.Layout.IsMetBy(health.Placement) ? Place(pass, summary) : null;
        return placement is not null && pass.Desired.Layout.IsMetBy(placement.ToPlacement()) ? placement : null;
    }

    private static void OrderRecall(ObjectPass pass, PackHealth health)
    {
        pass.Requeue(Recheck);
        if (pass.Now - pass.State.Tiering.RecallOrderedAt < Recheck)
        {
            return;
        }

        pass.State.Tiering.RecallOrderedAt = pass.Now;
        var request = new RecallRequest { Label = health.Label };
        foreach (var node in health.Missing.Concat(health.Damaged).Except(health.Rebuilding).Select(pass.Cluster.Node).OfType<NodeLink>())
        {
            pass.Cluster.Archive.Calls.Make(
                $"recall on {node.Name}", pass.Name, node, (client, options) => client.RecallAsync(request, options), _ => { });
        }
    }

    /// <summary>A restarted control must find the title cold in its status, and no node may admit a viewer without asking.</summary>
    private static void Drop(ObjectPass pass, List<ListedPack> packs)
    {
        var stored = pass.State.Resource.Status;
        var isRecorded = stored?.Tier is StorageTier.Archive or StorageTier.Recalling && stored.Version == pass.State.Current!.Id.Version;
        var answering = packs.FindAll(pass.IsOnAnsweringNode);
        if (answering.Count == 0 || !Cleanup.ViewersHaveMap(pass) || !IsVerified(pass) || !isRecorded)
        {
            return;
        }

        pass.State.Tiering.DroppedAt = pass.Now;
        foreach (var pack in answering)
        {
            pass.Delete(pack.Node, new() { Name = pass.Name, Version = pack.Version, Evicts = true });
        }
    }

    /// <summary>Has the bucket's copy inspected if that was not done lately.</summary>
    private static bool IsVerified(ObjectPass pass)
    {
        var archive = pass.Cluster.Archive;
        var id = pass.State.Current!.Id;
        if (archive.Catalog.Find(id) is { IsGood: true, Inspection: { } found } && pass.Now - found.ReadAt < InspectionLasts)
        {
            return true;
        }

        archive.Inspect(id, everyBlock: true);
        pass.Requeue(Recheck);
        return false;
    }
}
