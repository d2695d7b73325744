using System.Collections.Concurrent;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Library.Catalog;

namespace Rondo.Cli.Up.Objects;

/// <summary>
/// The objects with their statuses, and the deletions to come. It takes the place of the Kubernetes API server. What a caller orders is
/// saved before it counts. What follows from files or from the nodes counts at once and is saved with the next flush, since serving must
/// need no free space.
/// </summary>
internal sealed class ObjectStore : IDisposable
{
    private const string ObjectKey = "objects/";
    private const string DeletionsKey = "deletions";

    private readonly LibraryFile _file;
    private readonly EarlierRecords _earlier;

    /// <summary>The objects that differ from their records.</summary>
    private readonly HashSet<string> _unsaved = [];
    private IReadOnlyList<PendingDeletion> _savedDeletions;

    public ObjectStore(DataFolder data)
    {
        _file = new(data.Library);
        _earlier = new(data.Control);
        var records = _file.Read();
        var saved = records.Where(record => record.Key != DeletionsKey).Select(record => ApiJson.Read<StoredObject>(record.Value));
        foreach (var stored in saved.Concat(_earlier.Objects))
        {
            // Nothing plays until the nodes are back, and a start tries failed ingests again.
            var status = stored.Status() is { } last
                ? last with { Phase = ObjectPhase.Pending, Message = "Starting.", Progress = null, Failure = null, Conditions = [] }
                : null;
            Inactive[stored.Declared.Name()] = stored.With(status).Dated();
        }

        _unsaved.UnionWith(_earlier.Objects.Select(stored => stored.Declared.Name()));
        _savedDeletions = ApiJson.Read<PendingDeletion[]>(records.GetValueOrDefault(DeletionsKey, "[]"));
        Deletions = _earlier.Deletions ?? _savedDeletions;
        Flush();
    }

    /// <summary>The objects of this run. Any thread may read them.</summary>
    public ConcurrentDictionary<string, StoredObject> Live { get; } = [];

    /// <summary>An entry for each live object. Any thread may read them.</summary>
    public ConcurrentDictionary<string, CatalogEntry> Catalog { get; } = [];

    /// <summary>Objects of earlier runs that nothing declares now. Their data is kept.</summary>
    public Dictionary<string, StoredObject> Inactive { get; } = [];

    /// <summary>As a MediaCluster's status holds them on Kubernetes.</summary>
    public IReadOnlyList<PendingDeletion> Deletions { get; set; }

    /// <summary>Why some records are only in memory; null when all are on disk.</summary>
    public string? SaveFailure { get; private set; }

    public IEnumerable<StoredObject> All => Live.Select(pair => pair.Value).Concat(Inactive.Values);

    public StoredObject? Find(string name) => Live.GetValueOrDefault(name) ?? Inactive.GetValueOrDefault(name);

    /// <exception cref="IOException">It cannot be saved, and nothing has changed.</exception>
    public void Save(StoredObject stored)
    {
        var name = stored.Declared.Name();
        var freesSpace = stored.Resource().IsBeingDeleted();
        if (_earlier.AreLeft)
        {
            Write([.. _unsaved], freesSpace);
        }

        _file.Write([(ObjectKey + name, ApiJson.Write(stored))], freesSpace);
        Put(stored);
        _unsaved.Remove(name);
    }

    public void Put(StoredObject stored)
    {
        var name = stored.Declared.Name();
        Live[name] = stored;
        Catalog[name] = CatalogEntry.Of(stored.Resource(), Catalog.GetValueOrDefault(name));
        Inactive.Remove(name);
        _unsaved.Add(name);
    }

    /// <summary>Keeps the record of an object that is not in this run, by which it can adopt its data even with its source gone.</summary>
    public void Park(string name)
    {
        Inactive[name] = Find(name)!.Parked();
        Live.TryRemove(name, out _);
        Catalog.TryRemove(name, out _);
        _unsaved.Add(name);
    }

    public void Delete(string name)
    {
        Live.TryRemove(name, out _);
        Catalog.TryRemove(name, out _);
        Inactive.Remove(name);
        _unsaved.Add(name);
    }

    /// <summary>On a full disk it saves only what deletions need.</summary>
    public void Flush()
    {
        SaveFailure = TryWrite([.. _unsaved], freesSpace: false);
        if (SaveFailure is not null)
        {
            TryWrite([.. _unsaved.Where(name => Find(name)?.IsLeaving() != false)], freesSpace: true);
        }
    }

    public void Dispose() => _file.Dispose();

    /// <returns>The cause of a failure.</returns>
    private string? TryWrite(List<string> names, bool freesSpace)
    {
        try
        {
            Write(names, freesSpace);
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error.Message;
        }
    }

    private void Write(List<string> names, bool freesSpace)
    {
        if (names.Count > 0 || !Deletions.SequenceEqual(_savedDeletions))
        {
            var records = names.Select(name => (ObjectKey + name, Find(name) is { } stored ? ApiJson.Write(stored) : null));
            _file.Write(Deletions == _savedDeletions ? records : records.Append((DeletionsKey, ApiJson.Write(Deletions))), freesSpace);
            _unsaved.ExceptWith(names);
        }

        _savedDeletions = Deletions;
        if (_unsaved.Count == 0)
        {
            _earlier.Delete();
        }
    }
}
