using Microsoft.AspNetCore.Http;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Maps;
using Rondo.Media.Ingest;
using Rondo.Publishing;

namespace Rondo.Cli.Up;

/// <summary>The objects of <c>rondo up</c>, as the publishing API changes them.</summary>
internal sealed class LocalObjects(LocalControl control) : IObjectStore
{
    public MediaCluster Cluster => control.Cluster;

    public Task<MediaObject?> FindAsync(string name, CancellationToken cancel) =>
        Task.FromResult(control.Store.Live.GetValueOrDefault(name)?.Declared.Resource);

    public Task<string> SaveAsync(MediaObject resource, MediaObject? replaced, CancellationToken cancel)
    {
        foreach (var upload in SpecReferences.Uploads(resource.Spec))
        {
            control.Uploads.Use(upload);
        }

        Require(control.Add(resource));
        var saved = control.Store.Live.GetValueOrDefault(resource.Metadata.Name)?.Declared.Resource ?? resource;
        return Task.FromResult(PublicResource.ToJson(saved, saved.Status ?? new()));
    }

    public Task RetryAsync(MediaObject resource, CancellationToken cancel)
    {
        control.Retry(resource.Metadata.Name);
        return Task.CompletedTask;
    }

    public Task DeleteAsync(string name, CancellationToken cancel)
    {
        var exists = control.Store.Live.ContainsKey(name) || control.Driver.IsUnclaimed(name);
        Require(exists ? control.Remove(name) : throw ApiException.NoSuchObject(name));
        return Task.CompletedTask;
    }

    private static void Require(string? refusal)
    {
        if (refusal is not null)
        {
            throw new ApiException(StatusCodes.Status409Conflict, refusal);
        }
    }
}
