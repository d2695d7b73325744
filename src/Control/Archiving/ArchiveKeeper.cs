using System.Runtime.CompilerServices;
using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Control.Objects;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Control.Archiving;

/// <summary>Keeps control's picture of the bucket true, and deletes from it what has had its grace.</summary>
internal sealed class ArchiveKeeper(ClusterState cluster)
{
    public const string WritingSpec = "spec";

    /// <summary>How many versions are written to the bucket at once.</summary>
    private const int MaxWrites = 2;

    /// <summary>Few enough that a whole library of specs holds up no recall.</summary>
    private const int MaxSpecWrites = 8;

    private const string Listing = "list";
    private const string Inspecting = "inspect";
    private const string Changing = "change";

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ListPeriod = TimeSpan.FromMinutes(1);

    /// <summary>While another cluster has the prefix, how often to look whether a restore has taken it over.</summary>
    private static readonly TimeSpan OwnerPeriod = TimeSpan.FromSeconds(3);

    /// <summary>An unfinished version is left alone for this long, since a node may still be writing it.</summary>
    private static readonly TimeSpan WriterGone = TimeSpan.FromMinutes(1);

    /// <summary>When each deletion that the bucket must be told of was first seen.</summary>
    private readonly ConditionalWeakTable<PendingDeletion, StrongBox<DateTimeOffset>> _seenAt = [];
    private ArchiveSpec? _spec;
    private DateTimeOffset _nextTick;
    private DateTimeOffset _nextListing;
    private DateTimeOffset _nextOwnerCheck;

    public ArchiveCatalog Catalog { get; private set; } = new();

    public ArchiveCalls Calls { get; } = new(cluster);

    public Permits Writes { get; } = new(MaxWrites, cluster.Signal);

    public Permits SpecWrites { get; } = new(MaxSpecWrites, cluster.Signal);

    public Evictor Evictor { get; } = new(cluster);

    /// <summary>Why the bucket cannot be listed; null while it can.</summary>
    public string? Trouble => Calls.FailureOf(Listing, "");

    /// <summary>Why nothing is written to the bucket or deleted from it, for people; null when there is no such cause.</summary>
    public string? Warning { get; private set; }

    public string? InspectionFailureOf(string name) => Calls.FailureOf(Inspecting, name);

    public void Configure(ArchiveSpec? spec)
    {
        if (spec != _spec)
        {
            Catalog = spec?.S3 == _spec?.S3 ? Catalog : new();
            _spec = spec;
            _nextListing = default;
            cluster.ReconcileAll();
        }
    }

    public void Tick()
    {
        if (cluster.Now < _nextTick)
        {
            return;
        }

        _nextTick = cluster.Now + Period;
        UpdateWarning();
        if (_spec is null || Catalog.OtherOwner is not null)
        {
            cluster.Deletions.End(cluster.Deletions.InArchive);
        }

        if (_spec is null)
        {
            return;
        }

        if (cluster.Now >= _nextListing)
        {
            List();
        }
        else if (Catalog.OtherOwner is not null && cluster.Now >= _nextOwnerCheck)
        {
            CheckOwner();
        }

        Evictor.Choose(_spec);
        if (Catalog.IsWritable && Trouble is null)
        {
            NoteDeletions();
            DeleteWhatIsDue();
        }
    }

    public void ListSoon() => _nextListing = default;

    /// <summary>Whether a version, or a spec with this stamp, is of a deleted object that the bucket may not know of as such.</summary>
    public bool IsToBeDeleted(string name, string version) =>
        cluster.Deletions.InArchiveOf(name).Any(deletion => !VersionIds.IsNewer(version, LastVersionOf(deletion)));

    /// <summary>The stored versions of an object, up to this one, that do not play and have no date for their deletion yet.</summary>
    public IEnumerable<ArchivedVersion> Unnoted(string name, string upTo) => Catalog.Of(name).Where(version =>
        version is { IsStored: true, DeleteAt: null } && !VersionIds.IsNewer(version.Id.Version, upTo) && !IsCurrent(version.Id));

    /// <summary>Whether the bucket has been told of a deletion, so that the order outlasts control.</summary>
    public bool Knows(PendingDeletion deletion) =>
        Catalog.IsKnown && !Unnoted(deletion.Name, LastVersionOf(deletion)).Any() && LastSpecOf(deletion) is null;

    /// <summary>Notes in the bucket when a version is to be deleted.</summary>
    public void Retire(ArchivedVersion version, DateTimeOffset due) =>
        Change(new() { Id = version.Id.ToRecord(), DeleteAt = due.ToUnixTimeSeconds() }, noted => noted.DeleteAt = due);

    /// <param name="manifest">Empty to delete the object's files up to that one.</param>
    public void WriteSpec(ArchivedSpec file, string manifest)
    {
        var specs = Catalog.Specs;
        var change = new SpecChange { Key = file.Key, ResourceJson = manifest };
        Calls.Make(
            WritingSpec,
            file.Name,
            null,
            (node, options) => node.WriteArchivedSpecAsync(change, options),
            _ => specs.Change(file, isDeleted: manifest == "", cluster.Now));
    }

    /// <summary>Takes back the order to delete a version.</summary>
    public void Keep(ArchivedVersion version) =>
        Change(new() { Id = version.Id.ToRecord(), Keep = new() }, kept => kept.DeleteAt = null);

    /// <summary>Has a node check that a version's files are there, and can be read. The object is reconciled when it has.</summary>
    public void Inspect(VersionRef id, bool everyBlock)
    {
        var catalog = Catalog;
        var request = new InspectRequest { Id = id, EveryBlock = everyBlock };
        Calls.Make(Inspecting, id.Name, null, (node, options) => node.InspectArchivedAsync(request, options), found =>
        {
            var version = catalog.Change(id, cluster.Now);
            version.IsBroken |= !found.IsWhole;
            version.Inspection = found.Record is { } record
                ? new(record.Fingerprint, TitleSummary.Of(record.Title.ToTitle()), found.HasPreviews, everyBlock ? cluster.Now : null)
                : null;
        });
    }

    private static string LastVersionOf(PendingDeletion deletion) => deletion.Versions?.Max(StringComparer.Ordinal) ?? "";

    private void UpdateWarning()
    {
        // The node that was asked is left out, or the text would change with each try.
        var warning = (_spec, Catalog.OtherOwner, Trouble) switch
        {
            (null, _, _) => null,
            (_, { } owner, _) => $"Nothing is archived: {Archival.PrefixAdvice(owner)}",
            (_, _, { } trouble) => $"Nothing is archived for now. {trouble.Split(": ", 2)[^1]}",
            _ when (Calls.LastingFailureOf(Changing) ?? Calls.LastingFailureOf(WritingSpec)) is var (name, cause) =>
                $"The files of {name} in the archive cannot be changed or deleted for now. {cause.Split(": ", 2)[^1]}",
            _ => null,
        };
        if (warning != Warning)
        {
            Warning = warning;
            cluster.DescribeInMap();
        }
    }

    private void CheckOwner()
    {
        _nextOwnerCheck = cluster.Now + OwnerPeriod;
        Calls.Make("owner", "", null, (node, options) => node.ReadArchiveOwnerAsync(new(), options), found =>
        {
            if (found.OtherOwner != Catalog.OtherOwner)
            {
                ListSoon();
            }
        });
    }

    private void List()
    {
        var catalog = Catalog;
        var began = cluster.Now;
        Calls.Make(Listing, "", null, (node, options) => node.ListArchiveAsync(new(), options), listing =>
        {
            var before = (catalog.IsKnown, catalog.OtherOwner);
            cluster.Signal(catalog.Take(listing, began));
            _nextListing = catalog == Catalog ? cluster.Now + ListPeriod : default;
            if (before != (catalog.IsKnown, catalog.OtherOwner))
            {
                cluster.ReconcileAll();
            }
        });
    }

    private bool IsCurrent(ObjectVersion id) => cluster.Objects.GetValueOrDefault(id.Name)?.Current?.Id.Version == id.Version;

    /// <summary>A spec that seems later than the deletion, though the name has no object, was stamped by a clock that ran ahead.</summary>
    /// <returns>The stamp up to which the object's specs are to be deleted; null when there is none left.</returns>
    private string? LastSpecOf(PendingDeletion deletion) => Catalog.Specs.NewestOf(deletion.Name) switch
    {
        null => null,
        var file when !VersionIds.IsNewer(file.Stamp, LastVersionOf(deletion)) => LastVersionOf(deletion),
        var file => cluster.Settled && !cluster.Objects.ContainsKey(deletion.Name) ? file.Stamp : null,
    };

    /// <summary>The spec goes last. A version with neither a spec nor a date would be restored, as one of an earlier release.</summary>
    private void NoteDeletions()
    {
        foreach (var deletion in cluster.Deletions.InArchive.ToList())
        {
            var seenAt = _seenAt.GetValue(deletion, _ => new(cluster.Now)).Value;
            if (Unnoted(deletion.Name, LastVersionOf(deletion)).FirstOrDefault() is { } version)
            {
                Retire(version, deletion.After ?? cluster.Now);
            }
            else if (LastSpecOf(deletion) is { } upTo)
            {
                WriteSpec(new(deletion.Name, upTo, Digest: "", Views: ""), manifest: "");
            }
            else if (Catalog.ListedAt - seenAt > WriterGone)
            {
                // Until then, a write that was under way may still have ended and not been listed.
                cluster.Deletions.End([deletion]);
            }
        }
    }

    private void DeleteWhatIsDue()
    {
        foreach (var version in Catalog.All)
        {
            if (IsCurrent(version.Id))
            {
                version.WantedAt = cluster.Now;
            }
            else if (version.DeleteAt <= cluster.Now)
            {
                Change(new() { Id = version.Id.ToRecord(), Delete = new() }, Catalog.Remove);
            }
            else if (!version.IsStored && cluster.Now - version.WantedAt > WriterGone)
            {
                Change(new() { Id = version.Id.ToRecord(), DeleteUnfinished = new() }, Catalog.Remove);
            }
        }
    }

    private void Change(ArchiveChange change, Action<ArchivedVersion> done)
    {
        var catalog = Catalog;
        Calls.Make(
            Changing,
            change.Id.Name,
            null,
            (node, options) => node.ChangeArchivedAsync(change, options),
            _ => done(catalog.Change(change.Id, cluster.Now)));
    }
}
