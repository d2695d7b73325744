using Rondo.Control.Objects;
using Rondo.Protocol;

namespace Rondo.Control.Archiving;

/// <summary>Gives an object that has no version one from the bucket, if that was made from its spec.</summary>
internal static class Adoption
{
    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(1);
    private static readonly Activity Looking = new("ReadingArchive", "Looking for it in the archive.");

    /// <returns>What an ingest should wait for; null when it need not.</returns>
    public static Activity? Drive(ObjectPass pass)
    {
        var archive = pass.Cluster.Archive;
        if (pass.Cluster.Spec.Archive is null || pass.State is not { Current: null, Attempt: null } || !archive.AllNodesKnowIt)
        {
            return null;
        }

        if (!archive.Catalog.IsKnown)
        {
            pass.Requeue(Recheck);
            return archive.Trouble is null ? Looking : null;
        }

        var newestFirst = archive.Catalog.Of(pass.Name)
            .Where(version => version.IsGood && !(version.DeleteAt <= pass.Now + Recheck))
            .OrderByDescending(version => version.Id.Version, StringComparer.Ordinal);
        foreach (var version in newestFirst)
        {
            if (version.Inspection is not { } found)
            {
                archive.Inspect(version.Id.ToRecord());
                pass.Requeue(Recheck);
                return archive.InspectionFailureOf(pass.Name) is null ? Looking : null;
            }

            if (pass.Desired.IsMetBy(found.Fingerprint))
            {
                return Adopt(pass, version, found);
            }
        }

        return null;
    }

    private static Activity? Adopt(ObjectPass pass, ArchivedVersion version, Inspection found)
    {
        if (pass.WaitToPlace() is { } absent)
        {
            return absent;
        }

        if (ColdTitle.Place(pass, found.Summary) is not { } placement)
        {
            return new("NoSpace", "It is in the archive, but would not fit the storage nodes even if they were empty.");
        }

        var generation = pass.Packs.Select(pack => pack.Label.Generation + 1).DefaultIfEmpty().Max();
        Versions.Switch(
            pass, new() { Id = version.Id.ToRecord(), Fingerprint = found.Fingerprint, Generation = generation, Placement = placement });

        // An object of the same name may have had this version, and had its packs deleted.
        pass.Cluster.Tombstones.Remove(version.Id);
        pass.State.Tiering.ColdVersion = version.Id.Version;
        pass.State.Summary = found.Summary;
        pass.State.Failure = null;
        pass.Events.Add(new("Adopted", $"Version {version.Id.Version} was found in the archive, so nothing is ingested."));
        return null;
    }
}
