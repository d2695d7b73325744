using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Cli.Workspaces;
using Rondo.Library;
using Rondo.Sidecar.Disks;

namespace Rondo.Cli.Up.Objects;

/// <summary>The objects of <c>rondo up</c>, as the API reads and changes them.</summary>
internal sealed class LocalObjects(LocalControl control) : IObjectStore
{
    public MediaCluster Cluster => control.Cluster;

    public IUploadHolds Uploads => control.Uploads;

    private ObjectStore Store => control.Store;

    public Task<MediaObject?> FindAsync(string name, CancellationToken cancel) =>
        Task.FromResult(Store.Live.GetValueOrDefault(name)?.Resource());

    public IAsyncEnumerable<MediaObject> ListAsync(CancellationToken cancel) =>
        Store.Live.ToArray().OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => pair.Value.Resource()).ToAsyncEnumerable();

    public Task<MediaObject?> CreateAsync(MediaObject resource, CancellationToken cancel) => control.ChangeAsync(() =>
    {
        var name = resource.Metadata.Name;
        if (Store.Live.ContainsKey(name))
        {
            return null;
        }

        var parked = Store.Find(name) is { } found && SameSource.Is(found.Resource().Spec, resource.Spec) ? found.Declared : null;
        var id = resource.Annotation(ObjectAnnotations.Id) ?? parked?.Resource.Annotation(ObjectAnnotations.Id);
        var declared = new DeclaredObject(resource.WithAnnotation(ObjectAnnotations.Id, id), ObjectOrigin.Added, File: "");
        return Save(Revisions.Next(declared, parked, NewestStamp));
    });

    public Task<MediaObject?> ReplaceAsync(MediaObject before, MediaObject after, CancellationToken cancel) => control.ChangeAsync(() =>
    {
        // Every change but that of the status makes new metadata.
        if (!Store.Live.TryGetValue(before.Metadata.Name, out var stored) || !ReferenceEquals(stored.Resource().Metadata, before.Metadata))
        {
            return null;
        }

        if (stored.IsLeaving())
        {
            return stored.Resource();
        }

        // An order is not about the files, so it leaves them to the watcher, which waits until they are still.
        var isOrder = ReferenceEquals(before.Spec, after.Spec);
        var declared = stored.Declared with { Resource = after };
        if (declared.Origin == ObjectOrigin.MediaFile && after.Spec.Source?.Path != before.Spec.Source?.Path)
        {
            // Its file is gone and it has another source now, so it no longer follows the folder.
            var rooted = SpecReferences.WithSources(after.Spec, source => Rooted(source, declared.PathRoot()));
            declared = new((after with { Spec = rooted }).WithAnnotation(ObjectAnnotations.FirstPath, null), ObjectOrigin.Added, File: "");
        }

        var next = Revisions.Next(declared, stored.Declared, isOrder ? (_, last) => last : NewestStamp);
        return ApiJson.Write(next) == ApiJson.Write(stored.Declared) ? stored.Resource() : Save(next);
    });

    public Fixed FixedOf(string name) => Store.Live.GetValueOrDefault(name) switch
    {
        { } stored when stored.IsLeaving() => Fixed.Nothing,
        { Declared: { Origin: ObjectOrigin.Manifest } declared } =>
            Fixed.Wholly($"{name} is declared in {declared.File}. Change it there."),
        { Declared: { Origin: ObjectOrigin.MediaFile } declared } when File.Exists(declared.File) =>
            new(Spec: null, $"{name} is made from {declared.File}, which rondo up was given. Replace that file, or move it away first."),
        _ => Fixed.Nothing,
    };

    public bool HasStrayData(string name) => control.Driver.IsUnclaimed(name) && !Store.Deletions.Any(kept => kept.Name == name);

    public async Task<bool> DeleteDataAsync(string name, CancellationToken cancel) =>
        control.Driver.IsUnclaimed(name) && await CreateAsync(ObjectOrders.Eraser(name, Cluster.Metadata.Name), cancel) is not null;

    private static SourceSpec Rooted(SourceSpec source, string root) =>
        source.Path is { } path ? source with { Path = Path.Combine(root, path) } : source;

    private static string? NewestStamp(string file, string? last) => (Posix.IsBeingWritten(file) ? null : FileStamp.Of(file)) ?? last;

    private MediaObject Save(DeclaredObject declared)
    {
        try
        {
            Store.Save(new(declared));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ApiException(StatusCodes.Status507InsufficientStorage, $"The change cannot be saved. {error.Message}");
        }

        control.Follow(declared);
        return declared.Resource;
    }
}
