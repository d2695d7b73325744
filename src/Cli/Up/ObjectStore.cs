using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Cli.Workspaces;
using Rondo.Control.Driver;

namespace Rondo.Cli.Up;

/// <param name="Deleting">Whether its deletion was ordered and is not finished.</param>
internal sealed record StoredObject(DeclaredObject Declared, bool Deleting = false)
{
    /// <summary>While it is being deleted, why.</summary>
    public Departure Departure { get; init; }

    public MediaObjectStatus? Status() => Declared.Resource.Status;

    public StoredObject With(MediaObjectStatus? status) =>
        this with { Declared = Declared with { Resource = Declared.Resource with { Status = status } } };
}

/// <summary>Stores the objects with their statuses, one file each. It takes the place of the Kubernetes API server.</summary>
internal sealed class ObjectStore
{
    private const int MaxFileNameLength = 200;

    private readonly string _directory;

    /// <summary>The records that differ from their files, because the disk was full.</summary>
    private readonly HashSet<string> _unsaved = [];

    public ObjectStore(string directory)
    {
        _directory = Directory.CreateDirectory(directory).FullName;
        foreach (var stored in Directory.EnumerateFiles(_directory, "*.json").Select(Read).OfType<StoredObject>())
        {
            // Nothing plays until the nodes are back, and a start tries failed ingests again.
            var status = stored.Status() is { } last
                ? last with { Phase = ObjectPhase.Pending, Message = "Starting.", Progress = null, Failure = null, Conditions = [] }
                : null;
            Inactive[stored.Declared.Name()] = stored.With(status);
        }
    }

    /// <summary>The objects of this run. Any thread may read them.</summary>
    public ConcurrentDictionary<string, StoredObject> Live { get; } = [];

    /// <summary>Objects of earlier runs that nothing declares now. Their data is kept.</summary>
    public Dictionary<string, StoredObject> Inactive { get; } = [];

    /// <summary>Why some records are only in memory; null when all are on disk.</summary>
    public string? SaveFailure { get => _unsaved.Count > 0 ? field : null; private set; }

    public StoredObject? Find(string name) => Live.GetValueOrDefault(name) ?? Inactive.GetValueOrDefault(name);

    /// <summary>The change holds even if it cannot be written now, since serving and deleting must need no free space.</summary>
    public void Put(StoredObject stored)
    {
        var name = stored.Declared.Name();
        Live[name] = stored;
        Inactive.Remove(name);
        _unsaved.Add(name);
        TrySave(name);
    }

    /// <summary>Takes an object out of this run, and keeps its record, by which it can adopt its data even with its source gone.</summary>
    public void Deactivate(string name)
    {
        Put(new(Live[name].Declared));
        Live.TryRemove(name, out var stored);
        Inactive[name] = stored!;
    }

    /// <summary>Tries again to write what could not be written.</summary>
    public void Flush()
    {
        foreach (var name in _unsaved.ToList())
        {
            var saved = TrySave(name);
            if (!saved)
            {
                return;
            }
        }
    }

    public void Delete(string name)
    {
        File.Delete(PathOf(name));
        Live.TryRemove(name, out _);
        Inactive.Remove(name);
        _unsaved.Remove(name);
    }

    private bool TrySave(string name)
    {
        try
        {
            DataFolder.Replace(PathOf(name), ApiJson.Write(Find(name)));
            _unsaved.Remove(name);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            SaveFailure = error.Message;
            return false;
        }
    }

    /// <summary>Returns null for a file that a crash left incomplete. The object's data is then adopted by its fingerprint.</summary>
    private static StoredObject? Read(string path)
    {
        try
        {
            return ApiJson.Read<StoredObject>(File.ReadAllText(path)) is { Declared.Resource.Metadata.Name: not null } stored
                ? stored
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>A name that is too long for a file name is replaced by its hash.</summary>
    private string PathOf(string name)
    {
        var stem = name.Length <= MaxFileNameLength ? name : Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)));
        return Path.Combine(_directory, $"{stem}.json");
    }
}
