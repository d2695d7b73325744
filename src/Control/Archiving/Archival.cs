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

    /// <summary>How long a deletion waits for a bucket that is down.</summary>
    private static readonly TimeSpan RemovalWait = TimeSpan.FromSeconds(15);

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

    /// <summary>Orders a deleted object's versions deleted after the grace.</summary>
    /// <returns>False while the removal should wait for the bucket to be told.</returns>
    public static bool Retire(ObjectPass pass, TimeSpan leastGrace)
    {
        var archive = pass.Cluster.Archive;
        if (pass.Cluster.Spec.Archive is not { } spec || archive.Catalog.OtherOwner is not null)
        {
            return true;
        }

        // Versions are named by their time, so this covers all that the object had, and none of a later object of its name.
        var known = archive.Catalog.Of(pass.Name).Select(version => version.Id.Version);
        var upTo = known.Append(pass.State.Resource.Status?.Version)
            .Append(VersionIds.Next([], pass.State.RemovingSince!.Value, new(Seed: 0))).Max(StringComparer.Ordinal)!;
        var grace = TimeSpan.Max(leastGrace, spec.KeepDeletedFor.Value);
        return archive.Retire(pass.Name, upTo, grace) || pass.Now - pass.State.RemovingSince > RemovalWait;
    }

    private static Activity? Advance(ObjectPass pass, PackHealth health)
    {
        var archive = pass.Cluster.Archive;
        if (pass.Cluster.Spec.Archive is not { } spec)
        {
            return new("NoArchive", "The cluster has no spec.archive.");
        }

        if (!archive.Catalog.IsKnown)
        {
            pass.Requeue(Recheck);
            var status = pass.State.Status ?? pass.State.Resource.Status;
            var wasArchived = status?.Version == health.Label.Id.Version && Conditions.IsTrue(status, Conditions.Archived);
            return wasArchived || pass.State.IsCold ? null : new("BucketUnread", archive.Trouble ?? "The bucket has not been read yet.");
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

        archive.Retire(pass.Name, version.Id.Version, spec.KeepDeletedFor.Value);
        return null;
    }

    /// <summary>They may have been made after it was written.</summary>
    private static bool LacksPreviews(ObjectPass pass, ArchivedVersion version) =>
        version.Inspection?.HasPreviews == false && !pass.State.IsCold && pass.Cluster.Archive.Catalog.IsWritable
        && pass.Packs.Any(pack => pack.Version == version.Id.Version && pack.Summary.HasPreviews);

    private static Activity Write(ObjectPass pass, PackHealth health)
    {
        var archive = pass.Cluster.Archive;
        var tiering = pass.State.Tiering;
        if (archive.Catalog.OtherOwner is { } owner)
        {
            return new(
                "PrefixTaken",
                $"The prefix belongs to the cluster {owner}. Choose another or, if that cluster is gone, put its id in takeOverFrom.");
        }

        var able = health.Whole.Where(node => pass.Cluster.Node(node) is { Ready: true, Report.KnowsArchive: true }).ToList();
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
            ? new("ArchiveFailed", $"{failure} It is tried again by itself.")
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
