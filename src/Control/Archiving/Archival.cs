using Rondo.Api.Clusters;
using Rondo.Control.Objects;
using Rondo.Core;
using Rondo.Protocol;

namespace Rondo.Control.Archiving;

/// <summary>Has an object's current version written to the bucket, and its earlier ones retired.</summary>
internal static class Archival
{
    private const string Writing = "write";

    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PublicationRecheck = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan UnreadableRecheck = TimeSpan.FromSeconds(30);

    /// <summary>A version that is finished within this time is archived only then, so that the bucket does not get it twice.</summary>
    private static readonly TimeSpan FinishingWait = TimeSpan.FromMinutes(10);

    /// <returns>Why the version is not verified in the bucket; null when it is.</returns>
    public static Activity? Drive(ObjectPass pass, PackHealth health)
    {
        var activity = Advance(pass, health);
        if (activity?.Reason is not ("Archiving" or "ArchiveQueued"))
        {
            pass.Cluster.Archive.Writes.Release(pass.Name);
        }

        return activity;
    }

    /// <summary>A rope has only its spec to archive. Versions from before it was one are retired once it plays.</summary>
    public static Activity? DriveRope(ObjectPass pass, bool plays)
    {
        var newest = pass.Cluster.Archive.Catalog.Of(pass.Name).Select(version => version.Id.Version).Max(StringComparer.Ordinal);
        if (plays && newest is not null && pass.Cluster.Spec.Archive is not null)
        {
            RetireReplaced(pass, newest);
        }

        return SpecArchival.Drive(pass);
    }

    /// <summary>Null unless the bucket refused the last read of the current version. That is tried again now and then.</summary>
    public static Activity? WhyUnreadable(ObjectPass pass)
    {
        var archive = pass.Cluster.Archive;
        if (archive.InspectionFailureOf(pass.Name) is not { } failure)
        {
            return null;
        }

        pass.Requeue(UnreadableRecheck);
        if (pass.Now >= pass.State.Tiering.InspectAgainAt)
        {
            pass.State.Tiering.InspectAgainAt = pass.Now + UnreadableRecheck;
            archive.Inspect(pass.State.Current!.Id, everyBlock: true);
        }

        var effect = pass.State.IsCold ? "it cannot be recalled" : "it stays on the disks";
        return new("ArchiveUnreadable", $"Its copy in the bucket cannot be read, so {effect}. {failure}");
    }

    /// <summary>Orders a deleted object's spec deleted, and its versions after the grace.</summary>
    /// <returns>False until the host has stored the order, or the bucket has been told.</returns>
    public static bool Retire(ObjectPass pass, TimeSpan leastGrace)
    {
        var archive = pass.Cluster.Archive;
        if (pass.Cluster.Spec.Archive is not { } spec || archive.Catalog.OtherOwner is not null)
        {
            return true;
        }

        var deletion = new PendingDeletion
        {
            Name = pass.Name,
            Id = pass.State.Id,
            InArchive = true,
            After = (pass.Now + TimeSpan.Max(leastGrace, spec.KeepDeletedFor.Value)).UtcDateTime,
            Versions = [pass.State.LastVersion!],
        };
        return pass.Cluster.Deletions.Order(deletion) || (archive.Knows(deletion) && pass.Now - pass.State.RemovingSince > Recheck);
    }

    public static string PrefixAdvice(string owner) =>
        $"The prefix belongs to the cluster {owner}. Choose another or, if that cluster is gone, run rondo restore.";

    public static Activity PrefixTaken(ObjectPass pass) => new("PrefixTaken", PrefixAdvice(pass.Cluster.Archive.Catalog.OtherOwner!));

    public static Activity Unread(ObjectPass pass) =>
        new("BucketUnread", pass.Cluster.Archive.Trouble ?? "The bucket has not been read yet.");

    public static Activity Failed(string cause) => new("ArchiveFailed", $"{cause} It is tried again by itself.");

    private static Activity? Advance(ObjectPass pass, PackHealth health)
    {
        var archive = pass.Cluster.Archive;
        if (pass.Cluster.Spec.Archive is null)
        {
            return new("NoArchive", "The cluster has no spec.archive.");
        }

        if (!archive.Catalog.IsKnown)
        {
            pass.Requeue(Recheck);
            var status = pass.State.Status ?? pass.State.Resource.Status;
            var wasArchived = status?.Version == health.Label.Id.Version && Conditions.IsTrue(status, Conditions.Archived);
            return wasArchived || pass.State.IsCold ? null : Unread(pass);
        }

        if (archive.Catalog.Find(health.Label.Id) is not { IsGood: true } version || LacksPreviews(pass, version))
        {
            return Write(pass, health);
        }

        if (version.DeleteAt is not null && archive.Catalog.IsWritable)
        {
            archive.Keep(version);
            pass.Requeue(Recheck);
        }

        RetireReplaced(pass, pass.State.Kept.Select(kept => kept.Version).Append(version.Id.Version).Max(StringComparer.Ordinal)!);
        return null;
    }

    private static void RetireReplaced(ObjectPass pass, string upTo)
    {
        var archive = pass.Cluster.Archive;
        if (archive.Catalog.IsWritable && archive.Unnoted(pass.Name, upTo).FirstOrDefault() is { } replaced)
        {
            var due = pass.Now + pass.Cluster.Spec.Archive!.KeepDeletedFor.Value;
            archive.Retire(replaced, new[] { due, KeptVersions.EndOf(pass, replaced.Id.Version) }.Max()!.Value);
            pass.Requeue(Recheck);
        }
    }

    /// <summary>They may have been made after it was written.</summary>
    private static bool LacksPreviews(ObjectPass pass, ArchivedVersion version) =>
        version.Inspection?.HasPreviews == false && !pass.State.IsCold && pass.Cluster.Archive.Catalog.IsWritable
        && pass.Packs.Any(pack => pack.Version == version.Id.Version && pack.Summary.HasPreviews);

    private static Activity Write(ObjectPass pass, PackHealth health)
    {
        var archive = pass.Cluster.Archive;
        var tiering = pass.State.Tiering;
        if (archive.Catalog.OtherOwner is not null)
        {
            return PrefixTaken(pass);
        }

        var able = health.Whole.Where(node => pass.Cluster.Node(node) is { Ready: true }).ToList();
        if (!health.Readable || health.Lost || able.Count == 0)
        {
            return new("NotOnDisk", "It can be archived only when all of it is on the disks.");
        }

        // The node that writes it takes its manifest from the map.
        if (!pass.State.Published)
        {
            pass.Requeue(PublicationRecheck);
            return Publication.Waiting;
        }

        if (pass.Cluster.Finishes.IsHeldBy(pass.Name) && pass.Now - pass.State.CurrentSince < FinishingWait)
        {
            pass.Requeue(Recheck);
            return new("Finishing", "It is archived when it is finished.");
        }

        if (!archive.Writes.TryTake(pass.Name))
        {
            return new("ArchiveQueued", "Waiting for other titles to be archived.");
        }

        if (!able.Contains(tiering.Writer!))
        {
            tiering.Writer = able[pass.Cluster.Options.Random.Next(able.Count)];
        }

        Order(pass, health.Label);
        pass.Requeue(Recheck);
        return archive.Calls.FailureOf(Writing, pass.Name) is { } failure
            ? Failed(failure)
            : new("Archiving", $"Writing it to the bucket: {tiering.WriteProgress:0%}.");
    }

    private static void Order(ObjectPass pass, PackLabel label)
    {
        var cluster = pass.Cluster;
        var catalog = cluster.Archive.Catalog;
        var tiering = pass.State.Tiering;
        var writer = cluster.Node(tiering.Writer!);
        cluster.Archive.Calls.Make(Writing, pass.Name, writer, (node, options) => node.StoreInArchiveAsync(label, options), answer =>
        {
            tiering.WriteProgress = answer.IsDone ? 0 : answer.Progress;
            if (answer.IsDone)
            {
                var version = catalog.Change(label.Id, cluster.Now);
                version.IsStored = true;
                version.IsBroken = false;
                version.Inspection = null;
                tiering.ArchivedAt = cluster.Now;
            }
        });
    }
}
