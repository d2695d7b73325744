using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Cli.Workspaces;
using Rondo.Control.Driver;
using Rondo.Library;

namespace Rondo.Cli.Up.Objects;

/// <summary>
/// Makes objects of what the files declare. A file never deletes stored data at once: an object that is taken out of the manifests
/// leaves its data behind, and starting without an object, or removing its source file, deletes nothing.
/// </summary>
/// <param name="changed">Told of each object that needs a reconcile.</param>
internal sealed class FileObjects(ObjectStore store, WorkspaceFiles paths, StillFiles files, Action<string> changed)
{
    /// <summary>Rondo sets these itself, so a file that lacks them does not remove them.</summary>
    private static readonly string[] OwnAnnotations =
    [
        ObjectAnnotations.Id, ObjectAnnotations.Restored, ObjectAnnotations.RestoredStatus, ObjectAnnotations.Revert,
        ObjectAnnotations.Retry,
    ];

    private Dictionary<string, DeclaredObject> _applied = [];

    /// <summary>Declarations whose name another video has, or whose files are still being written.</summary>
    private List<DeclaredObject> _waiting = [];
    private bool _hasApplied;

    /// <summary>Says which declarations are left out for the sake of another video.</summary>
    public IReadOnlyList<string> Problems { get; private set; } = [];

    /// <param name="changedFiles">The files that changed since the last workspace. Unaffected objects are left alone.</param>
    public void Apply(Workspace workspace, IReadOnlySet<string> changedFiles)
    {
        bool HasNewSource(DeclaredObject declared) => declared.SourceFiles().Exists(changedFiles.Contains);
        bool IsHeld(StoredObject stored) => workspace.FaultyFiles.Contains(stored.Declared.File);
        bool IsAwaited(StoredObject stored) => IsHeld(stored) && !_hasApplied && !stored.IsParked;

        foreach (var stored in store.Inactive.Values.Where(stored => OutlivesRestart(stored) || IsAwaited(stored)).ToList())
        {
            Put(stored with { IsParked = false });
        }

        var wanted = workspace.Objects.ToDictionary(declared => declared.Name());
        bool IsDeclared(StoredObject stored) => wanted.TryGetValue(stored.Declared.Name(), out var one) && Continues(one, stored);

        foreach (var stored in store.Live.Values.Where(stored => !stored.IsLeaving() && !IsDeclared(stored) && !IsHeld(stored)))
        {
            FollowUndeclared(stored, HasNewSource(stored.Declared));
        }

        foreach (var stored in store.Inactive.Values.Where(stored => !stored.IsParked && !IsDeclared(stored)).ToList())
        {
            store.Park(stored.Declared.Name());
        }

        var waited = _waiting.Select(declared => declared.Name()).ToHashSet();
        _waiting = [.. workspace.Objects.Where(
            one => one != _applied.GetValueOrDefault(one.Name()) || HasNewSource(one) || waited.Contains(one.Name()))];
        _applied = wanted;
        _hasApplied = true;
        DeclareWaiting();
    }

    /// <summary>Call this often, since a name may have come free or a file have been finished.</summary>
    public void DeclareWaiting()
    {
        List<string> problems = [];
        _waiting.RemoveAll(declared => TryDeclare(declared, problems));
        Problems = problems;
    }

    /// <summary>A share that is not mounted shows as a folder that is missing or empty.</summary>
    private static bool IsThere(string folder) => Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any();

    /// <summary>Whether a declaration is about this object, and not about another video that happens to get the same name.</summary>
    private static bool Continues(DeclaredObject declared, StoredObject stored)
    {
        if (stored.IsLeaving() && stored.Departure == Departure.Deleted)
        {
            return false;
        }

        var isHeld = stored.Status()?.Message?.StartsWith(MediaObjectStatus.DeletionHeld, StringComparison.Ordinal) == true;
        var isGone = stored.IsParked || (stored.IsLeaving() && !isHeld);
        return SameSource.Is(declared.Resource.Spec, stored.Resource().Spec) || (declared.Origin, stored.Declared.Origin) switch
        {
            (ObjectOrigin.MediaFile, ObjectOrigin.MediaFile) when !isGone || stored.Declared.SourceStamp() == FileStamp.Of(declared.File) =>
                true,
            _ when isGone => false,
            (ObjectOrigin.Manifest, not ObjectOrigin.Added) => true,
            _ => false,
        };
    }

    private void FollowUndeclared(StoredObject stored, bool hasNewSource)
    {
        if (stored.Declared.Origin == ObjectOrigin.MediaFile && stored.Status()?.Version is null)
        {
            Put(stored.Leaving(Departure.Deleted));
        }
        else if (stored.Declared.Origin == ObjectOrigin.Manifest)
        {
            Put(stored.Leaving(IsThere(Path.GetDirectoryName(stored.Declared.File)!) ? Departure.Undeclared : Departure.Unreadable));
        }
        else if (hasNewSource)
        {
            Declare(stored.Declared, stored);
        }
    }

    private bool TryDeclare(DeclaredObject declared, List<string> problems)
    {
        var name = declared.Name();
        var before = store.Find(name) is { } found && Continues(declared, found) ? found : null;
        if (before is null && store.Live.TryGetValue(name, out var other))
        {
            problems.AddRange(other.IsLeaving()
                ? []
                : [$"{declared.File}: another video is named {name}, so this one is left out. Rename it, or run `rondo remove {name}`"]);
            return false;
        }

        // A file that the object has already keeps its stamp meanwhile, so other edits need not wait for it.
        if (declared.SourceFiles().Except(before?.Declared.SourceFiles() ?? []).Any(file => !files.IsStill(file)))
        {
            if (before is { IsParked: false } && !store.Live.ContainsKey(name))
            {
                Put(before);
            }

            return false;
        }

        var isOfFile = declared.Origin == ObjectOrigin.MediaFile && before?.Declared.Origin == ObjectOrigin.MediaFile;
        Declare(isOfFile ? FolderObjects.WithEdits(declared, before!.Declared, paths) : declared, before);
        return true;
    }

    private void Declare(DeclaredObject declared, StoredObject? before)
    {
        var resource = OwnAnnotations.Aggregate(
            declared.Resource, (own, name) => own.WithAnnotation(name, own.Annotation(name) ?? before?.Resource().Annotation(name)));

        // A file that is gone keeps its last stamp too, so that its removal does not start an ingest.
        var after = Revisions.Next(
            declared with { Resource = resource }, before?.Declared, (file, last) => files.SettledStampOf(file) ?? last);
        if (!store.Live.ContainsKey(declared.Name()) || ApiJson.Write(after) != ApiJson.Write(before?.Declared))
        {
            Put(new(after));
        }
    }

    private void Put(StoredObject stored)
    {
        store.Put(stored);
        changed(stored.Declared.Name());
    }

    /// <summary>Whether an object from an earlier run is loaded again although nothing may declare it now.</summary>
    private bool OutlivesRestart(StoredObject stored) => stored switch
    {
        { Declared.Origin: ObjectOrigin.Added } => true,
        _ when stored.IsLeaving() => true,
        { Declared: { Origin: ObjectOrigin.MediaFile, File: var file } } =>
            !File.Exists(file) && paths.Covers(file),
        _ => false,
    };
}
