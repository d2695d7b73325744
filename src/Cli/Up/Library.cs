using k8s.Models;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Cli.Workspaces;
using Rondo.Control.Driver;

namespace Rondo.Cli.Up;

/// <summary>
/// Decides which objects exist under <c>rondo up</c>. Only <c>rondo remove</c> deletes stored data at once. An object that is taken
/// out of the manifests leaves its data behind, and starting without an object, or removing its source file, deletes nothing.
/// </summary>
/// <param name="changed">Told of each object that needs a reconcile.</param>
internal sealed class Library(ObjectStore store, WorkspaceFiles paths, Action<string> changed)
{
    private Dictionary<string, DeclaredObject> _applied = [];
    private bool _hasApplied;

    /// <param name="changedFiles">The files that changed since the last workspace. Unaffected objects are left alone.</param>
    public void Apply(Workspace workspace, IReadOnlySet<string> changedFiles)
    {
        bool HasNewSource(DeclaredObject declared) => declared.SourceFiles().Exists(changedFiles.Contains);

        var wanted = workspace.Objects.ToDictionary(declared => declared.Name());
        var undeclared = store.Live.Values.Where(stored => !stored.Deleting && !wanted.ContainsKey(stored.Declared.Name())).ToList();
        bool IsHeld(StoredObject stored) => workspace.FaultyFiles.Contains(stored.Declared.File);

        foreach (var stored in undeclared.Where(stored => !IsHeld(stored)))
        {
            if (stored.Declared.Origin == ObjectOrigin.MediaFile && stored.Status()?.Version is null)
            {
                Put(stored with { Deleting = true });
            }
            else if (stored.Declared.Origin == ObjectOrigin.Manifest)
            {
                var why = IsThere(Path.GetDirectoryName(stored.Declared.File)!) ? Departure.Undeclared : Departure.Unreadable;
                Put(stored with { Deleting = true, Departure = why });
            }
            else if (HasNewSource(stored.Declared))
            {
                Declare(stored.Declared);
            }
        }

        foreach (var declared in workspace.Objects.Where(one => one != _applied.GetValueOrDefault(one.Name()) || HasNewSource(one)))
        {
            Declare(declared);
        }

        _applied = wanted;

        foreach (var stored in store.Inactive.Values.Where(stored => OutlivesRestart(stored) || (IsHeld(stored) && !_hasApplied)).ToList())
        {
            Put(stored);
        }

        _hasApplied = true;
    }

    /// <summary>Creates or updates an object.</summary>
    public void Declare(DeclaredObject declared)
    {
        var name = declared.Name();
        var before = store.Find(name)?.Declared;
        var annotations =
            new SortedDictionary<string, string>(declared.Resource.Metadata.Annotations ?? new Dictionary<string, string>());
        Revisions.Stamp(annotations, declared, before);

        // A changed file counts as a changed spec, so that observedGeneration tells the new status from the old.
        var sameSpec = before is not null && ApiJson.Write(before.Resource.Spec) == ApiJson.Write(declared.Resource.Spec)
            && Revisions.AreSame(annotations, before.Resource);
        var metadata = new V1ObjectMeta
        {
            Name = name,
            Labels = declared.Resource.Metadata.Labels,
            Annotations = annotations.Count > 0 ? annotations : null,
            Generation = (before?.Resource.Metadata.Generation ?? 0) + (sameSpec ? 0 : 1),
        };
        var after = declared with { Resource = declared.Resource with { Metadata = metadata, Status = before?.Resource.Status } };
        if (store.Live.GetValueOrDefault(name)?.Deleting != false || ApiJson.Write(after) != ApiJson.Write(before))
        {
            Put(new(after));
        }
    }

    /// <summary>Why <c>rondo add</c> and <c>rondo remove</c> may not change an object; null when they may.</summary>
    public string? WhyReadOnly(string name) => store.Live.GetValueOrDefault(name) switch
    {
        { Deleting: false, Declared: { Origin: ObjectOrigin.Manifest } declared } =>
            $"{name} is declared in {declared.File}. Change it there.",
        { Deleting: false, Declared: { Origin: ObjectOrigin.MediaFile } declared } when File.Exists(declared.File) =>
            $"{name} is made from {declared.File}, which rondo up was given. Move that file away first.",
        _ => null,
    };

    /// <summary>Orders the deletion of an object, or of data that has none.</summary>
    public void Remove(string name, string cluster)
    {
        // Data that has no object has had its grace, or is being freed before that is over.
        var annotations = new Dictionary<string, string> { [ObjectAnnotations.DeleteNow] = "true" };
        var metadata = new V1ObjectMeta { Name = name, Annotations = annotations };
        var placeholder = new MediaObject { Metadata = metadata, Spec = new() { Cluster = cluster } };
        var stored = store.Live.GetValueOrDefault(name) ?? new(new DeclaredObject(placeholder, ObjectOrigin.Added, File: ""));
        Put(stored with { Deleting = true, Departure = Departure.Deleted });
    }

    /// <summary>Lets a failed ingest try again, as a change of spec would.</summary>
    public void RetryFailed(string name)
    {
        if (store.Live.TryGetValue(name, out var stored) && stored.Status()?.Failure is not null)
        {
            stored.Declared.Resource.Metadata.Generation++;
            Put(stored);
        }
    }

    /// <summary>A share that is not mounted shows as a folder that is missing or empty.</summary>
    private static bool IsThere(string folder) => Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any();

    private void Put(StoredObject stored)
    {
        store.Put(stored);
        changed(stored.Declared.Name());
    }

    /// <summary>Whether an object from an earlier run is loaded again although nothing declares it now.</summary>
    private bool OutlivesRestart(StoredObject stored) => stored switch
    {
        { Deleting: true } or { Declared.Origin: ObjectOrigin.Added } => true,
        { Declared: { Origin: ObjectOrigin.MediaFile, File: var file } } =>
            !File.Exists(file) && (paths.IsNamed(file) || paths.FolderOf(file) is not null),
        _ => false,
    };
}
