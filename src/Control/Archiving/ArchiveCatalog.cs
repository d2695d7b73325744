using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Control.Archiving;

/// <summary>What control knows of one version in the bucket.</summary>
internal sealed class ArchivedVersion(ObjectVersion id, DateTimeOffset firstSeen)
{
    public ObjectVersion Id => id;

    /// <summary>The last time at which a node may have been told to write it: when it was first seen, or last current.</summary>
    public DateTimeOffset WantedAt { get; set; } = firstSeen;

    /// <summary>Whether it has its record, which is written when all else has been verified.</summary>
    public bool IsStored { get; set; }

    /// <summary>Whether a part of it has since been found missing or damaged.</summary>
    public bool IsBroken { get; set; }

    public bool IsGood => IsStored && !IsBroken;

    public DateTimeOffset? DeleteAt { get; set; }

    /// <summary>Null until it has been inspected.</summary>
    public Inspection? Inspection { get; set; }

    /// <summary>When control last changed it. A listing that began before then says nothing of it.</summary>
    public DateTimeOffset ChangedAt { get; set; }
}

/// <param name="ReadAt">When every block was found readable; null when only the first was read.</param>
internal sealed record Inspection(string Fingerprint, Objects.TitleSummary Summary, bool HasPreviews, DateTimeOffset? ReadAt);

/// <summary>The versions in the bucket, by object.</summary>
internal sealed class ArchiveCatalog
{
    private readonly Dictionary<string, List<ArchivedVersion>> _byObject = [];

    /// <summary>Whether the bucket has been listed. Until then, a version that is not here may well be there.</summary>
    public bool IsKnown => ListedAt is not null;

    /// <summary>When the last listing began.</summary>
    public DateTimeOffset? ListedAt { get; private set; }

    public SpecCatalog Specs { get; } = new();

    /// <summary>The cluster that the prefix belongs to; null when that is this one.</summary>
    public string? OtherOwner { get; private set; }

    public bool IsWritable => IsKnown && OtherOwner is null;

    public IEnumerable<ArchivedVersion> All => _byObject.Values.SelectMany(versions => versions);

    public IReadOnlyList<ArchivedVersion> Of(string name) => _byObject.GetValueOrDefault(name) ?? [];

    public ArchivedVersion? Find(VersionRef id) => Of(id.Name).FirstOrDefault(version => version.Id.Version == id.Version);

    /// <summary>The entry to change, which is added if it is new.</summary>
    public ArchivedVersion Change(VersionRef id, DateTimeOffset now)
    {
        var version = Find(id) ?? Add(id, now);
        version.ChangedAt = now;
        return version;
    }

    /// <returns>The objects for which something has changed.</returns>
    public HashSet<string> Take(ArchiveListing listing, DateTimeOffset began)
    {
        ListedAt = began;
        OtherOwner = listing.OtherOwner.Length > 0 ? listing.OtherOwner : null;
        var listed = listing.Entries.ToDictionary(entry => entry.Id.ToVersion());
        foreach (var entry in listing.Entries.Where(entry => Find(entry.Id) is null))
        {
            Add(entry.Id, began);
        }

        HashSet<string> changed = [.. Specs.Take(listing.Specs, began)];
        foreach (var version in All.Where(version => version.ChangedAt < began).ToList())
        {
            var before = (version.IsStored, version.DeleteAt);
            var entry = listed.GetValueOrDefault(version.Id);
            version.IsStored = entry?.IsStored == true;
            version.DeleteAt = entry?.HasDeleteAt == true ? DateTimeOffset.FromUnixTimeSeconds(entry.DeleteAt) : null;
            if (before != (version.IsStored, version.DeleteAt))
            {
                changed.Add(version.Id.Name);
            }

            if (entry is null)
            {
                Remove(version);
            }
        }

        return changed;
    }

    public void Remove(ArchivedVersion version)
    {
        if (_byObject.TryGetValue(version.Id.Name, out var versions) && versions.Remove(version) && versions.Count == 0)
        {
            _byObject.Remove(version.Id.Name);
        }
    }

    private ArchivedVersion Add(VersionRef id, DateTimeOffset now)
    {
        var version = new ArchivedVersion(id.ToVersion(), now);
        _byObject[id.Name] = [.. Of(id.Name), version];
        return version;
    }
}
