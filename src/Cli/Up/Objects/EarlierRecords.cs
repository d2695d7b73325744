using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Cli.Workspaces;
using Rondo.Control.Driver;
using Rondo.Library;

namespace Rondo.Cli.Up.Objects;

/// <summary>The JSON files in which earlier releases kept the objects. They go once the library's file has all that they hold.</summary>
internal sealed class EarlierRecords
{
    private readonly List<string> _files = [];

    public EarlierRecords(string controlFolder)
    {
        var objects = Path.Combine(controlFolder, "objects");
        var files = Directory.Exists(objects) ? Directory.GetFiles(objects, "*.json") : [];
        Objects = [.. files.Select(Read<Record>).OfType<Record>().Where(record => record.Declared?.Name() is not null).Select(Convert)];
        Deletions = Read<PendingDeletion[]>(Path.Combine(controlFolder, "deletions.json"));
    }

    public IReadOnlyList<StoredObject> Objects { get; }

    public IReadOnlyList<PendingDeletion>? Deletions { get; }

    public bool AreLeft => _files.Count > 0;

    /// <summary>The removal is durable, since files that came back would undo later changes.</summary>
    public void Delete()
    {
        _files.ForEach(File.Delete);
        foreach (var folder in _files.Select(Path.GetDirectoryName).Distinct())
        {
            DurableFiles.SyncFolder(folder!);
        }

        _files.Clear();
    }

    /// <summary>It gets an identity, but no uid: that is part of the ids of its webhook's notices, which would all be sent again.</summary>
    private static StoredObject Convert(Record record)
    {
        var stored = new StoredObject(record.Declared!);
        stored = stored.With(stored.Resource().WithAnnotation(ObjectAnnotations.Id, $"{Guid.NewGuid()}"));
        var isHeld = stored.Status()?.Message?.StartsWith(MediaObjectStatus.DeletionHeld, StringComparison.Ordinal) == true;
        return record switch
        {
            { Deleting: false } => stored,
            { Departure: Departure.Deleted } when isHeld =>
                stored.With(stored.Resource().WithAnnotation(ObjectAnnotations.DeleteOrdered, $"{DateTime.UtcNow:O}")),
            _ => stored.Leaving(record.Departure),
        };
    }

    /// <summary>Null for a file that a crash left incomplete. Its object's data is then adopted by its fingerprint.</summary>
    private T? Read<T>(string path)
        where T : class
    {
        try
        {
            var record = ApiJson.Read<T>(File.ReadAllText(path));
            _files.Add(path);
            return record;
        }
        catch (Exception error) when (error is FileNotFoundException or JsonException)
        {
            return null;
        }
    }

    private sealed record Record(DeclaredObject? Declared, bool Deleting, Departure Departure);
}
