using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Control.Objects;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Control.Archiving;

/// <summary>Keeps control's picture of the bucket true, and deletes from it what has had its grace.</summary>
internal sealed class ArchiveKeeper(ClusterState cluster)
{
    /// <summary>How many versions are written to the bucket at once.</summary>
    private const int MaxWrites = 2;

    private const string Listing = "list";
    private const string Inspecting = "inspect";

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ListPeriod = TimeSpan.FromMinutes(1);

    /// <summary>An unfinished version is left alone for this long, since a node may still be writing it.</summary>
    private static readonly TimeSpan WriterGone = TimeSpan.FromMinutes(1);

    /// <summary>Deletions that the bucket has yet to be told of: when the versions of an object are due, and the newest of them.</summary>
    private readonly Dictionary<string, (DateTimeOffset Due, string UpTo, DateTimeOffset Ordered)> _toNote = [];
    private ArchiveSpec? _spec;
    private DateTimeOffset _nextTick;
    private DateTimeOffset _nextListing;

    public ArchiveCatalog Catalog { get; private set; } = new();

    public ArchiveCalls Calls { get; } = new(cluster);

    public Permits Writes { get; } = new(MaxWrites, cluster.Signal);

    public Evictor Evictor { get; } = new(cluster);

    /// <summary>Why the bucket cannot be listed; null while it can.</summary>
    public string? Trouble => Calls.FailureOf(Listing, "");

    /// <summary>A node of release 0.1.0 would take a cold title for a lost one.</summary>
    public bool AllNodesKnowIt => cluster.Nodes.All(node => node.Report?.KnowsArchive != false);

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
        if (_spec is null || cluster.Now < _nextTick)
        {
            return;
        }

        _nextTick = cluster.Now + Period;
        if (cluster.Now >= _nextListing)
        {
            List();
        }

        Evictor.Choose(_spec);
        if (Catalog.IsWritable && Trouble is null)
        {
            NoteDeletions();
            DeleteWhatIsDue();
        }
    }

    /// <summary>Has the bucket keep an object's versions, up to this one, for the grace and then delete them.</summary>
    /// <returns>Whether the bucket has been told, so that the order outlasts control.</returns>
    public bool Retire(string name, string upTo, TimeSpan grace)
    {
        var isNoted = Catalog.IsKnown && !Unnoted(name, upTo).Any();
        if ((!isNoted || !IsCurrent(new(name, upTo))) && _toNote.GetValueOrDefault(name).UpTo != upTo)
        {
            _toNote[name] = (cluster.Now + grace, upTo, cluster.Now);
        }

        return isNoted;
    }

    /// <summary>Takes back the order to delete a version.</summary>
    public void Keep(ArchivedVersion version) =>
        Change(new() { Id = version.Id.ToRecord(), Keep = new() }, kept => kept.DeleteAt = null);

    /// <summary>Has a node check that all of a version's files are there. The object is reconciled when it has.</summary>
    public void Inspect(VersionRef id)
    {
        var catalog = Catalog;
        var began = cluster.Now;
        Calls.Make(Inspecting, id.Name, null, (node, options) => node.InspectArchivedAsync(id, options), found =>
        {
            var version = catalog.Change(id, cluster.Now);
            version.IsBroken |= !found.IsWhole;
            version.Inspection = found.Record is { } record
                ? new(record.Fingerprint, TitleSummary.Of(record.Title.ToTitle()), found.HasPreviews, began)
                : null;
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

    private IEnumerable<ArchivedVersion> Unnoted(string name, string upTo) => Catalog.Of(name).Where(version =>
        version is { IsStored: true, DeleteAt: null } && !VersionIds.IsNewer(version.Id.Version, upTo) && !IsCurrent(version.Id));

    private void NoteDeletions()
    {
        foreach (var (name, (due, upTo, ordered)) in _toNote)
        {
            if (Unnoted(name, upTo).FirstOrDefault() is { } version)
            {
                Change(new() { Id = version.Id.ToRecord(), DeleteAt = due.ToUnixTimeSeconds() }, noted => noted.DeleteAt = due);
            }
            else if (_nextListing - ListPeriod - ordered > WriterGone)
            {
                // Until then, a write that was under way may still have ended and not been listed.
                _toNote.Remove(name);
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
            "change",
            change.Id.Name,
            null,
            (node, options) => node.ChangeArchivedAsync(change, options),
            _ => done(catalog.Change(change.Id, cluster.Now)));
    }
}
