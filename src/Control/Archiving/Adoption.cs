using Rondo.Api.Objects;
using Rondo.Control.Objects;
using Rondo.Protocol;

namespace Rondo.Control.Archiving;

/// <summary>Gives an object a version from the bucket: its first, or a kept one that has left the disks.</summary>
internal static class Adoption
{
    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(1);
    private static readonly Activity Looking = new("ReadingArchive", "Looking for it in the archive.");

    /// <returns>What an ingest should wait for; null when it need not.</returns>
    public static Activity? Drive(ObjectPass pass)
    {
        var archive = pass.Cluster.Archive;
        var kept = KeptVersions.Wanted(pass);
        if (pass.Cluster.Spec.Archive is null || (kept is null && pass.State is not { Current: null, Attempt: null }))
        {
            return null;
        }

        var restored = kept is null ? RestoredStatus.Of(pass.State.Resource) : null;
        if (!archive.Catalog.IsKnown || IsListingBehind(pass, restored?.Version))
        {
            archive.ListSoon();
            pass.Requeue(Recheck);
            return archive.Trouble is null || restored?.Version is not null ? Looking : null;
        }

        var versions = archive.Catalog.Of(pass.Name)
            .Where(version => version.IsGood && !(version.DeleteAt <= pass.Now + Recheck))
            .Where(version => kept is null || version.Id.Version == kept.Version)
            .OrderBy(version => version.Id.Version != restored?.Version)
            .ThenByDescending(version => version.Id.Version, StringComparer.Ordinal);
        foreach (var version in versions)
        {
            if (version.Inspection is not { } found)
            {
                return Inspect(pass, version, mustWait: restored is not null);
            }

            var madeFrom = kept is null ? FirstMadeFrom(pass, version, restored) : pass.Desired.Content.StandIn(kept.MadeFrom);
            if (madeFrom is not null)
            {
                return Adopt(pass, version, found, madeFrom);
            }
        }

        return null;
    }

    /// <summary>The former owner may have written the version after this cluster last listed the bucket.</summary>
    private static bool IsListingBehind(ObjectPass pass, string? version)
    {
        var catalog = pass.Cluster.Archive.Catalog;
        return version is not null && catalog.ListedAt < pass.State.FirstSeen
            && !catalog.Of(pass.Name).Any(listed => listed.IsStored && listed.Id.Version == version);
    }

    private static Activity? Inspect(ObjectPass pass, ArchivedVersion version, bool mustWait)
    {
        var archive = pass.Cluster.Archive;
        archive.Inspect(version.Id.ToRecord(), everyBlock: false);
        pass.Requeue(Recheck);
        if (archive.InspectionFailureOf(pass.Name) is not { } failure)
        {
            return Looking;
        }

        return mustWait ? new("ArchiveUnreadable", $"Its copy in the bucket cannot be read. {failure}") : null;
    }

    /// <summary>Null when the version is not this object's.</summary>
    private static MadeFromStatus? FirstMadeFrom(ObjectPass pass, ArchivedVersion version, RestoredStatus? restored)
    {
        var content = pass.Desired.Content;
        var fingerprint = version.Inspection!.Fingerprint;
        var recognised = content.Recognise(fingerprint);
        if (version.Id.Version == restored?.Version)
        {
            return recognised.Fingerprint == content.Fingerprint ? recognised : restored.MadeFrom ?? recognised;
        }

        if (version.DeleteAt is not null || pass.Cluster.Archive.IsToBeDeleted(pass.Name, version.Id.Version))
        {
            return fingerprint == content.Fingerprint ? recognised : null;
        }

        // A restored object whose last version never reached the bucket plays the one before.
        return restored is not null || content.HasMediaOf(recognised.Fingerprint) ? recognised : null;
    }

    private static Activity? Adopt(ObjectPass pass, ArchivedVersion version, Inspection found, MadeFromStatus madeFrom)
    {
        if (pass.WaitToPlace() is { } absent)
        {
            return absent;
        }

        if (ColdTitle.Place(pass, found.Summary) is not { } placement)
        {
            return new("NoSpace", "It is in the archive, but would not fit the storage nodes even if they were empty.");
        }

        var generation = pass.Cluster.Packs.Of(pass.Name).Select(pack => pack.Label.Generation + 1).DefaultIfEmpty().Max();
        var id = version.Id.ToRecord();
        var label = new PackLabel { Id = id, Fingerprint = found.Fingerprint, Generation = generation, Placement = placement };
        Versions.Replace(pass, label, madeFrom);

        // An object of the same name may have had this version, and had its packs deleted.
        pass.Cluster.Tombstones.Remove(version.Id);
        pass.State.Tiering.ColdVersion = version.Id.Version;
        pass.State.Summary = found.Summary;
        pass.Events.Add(new("Adopted", $"Version {version.Id.Version} was found in the archive, so nothing is ingested."));
        return null;
    }
}
