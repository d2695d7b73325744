using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;

namespace Rondo.Publishing;

/// <summary>The routes that change objects. The operator and <c>rondo up</c> both serve them.</summary>
internal static class ObjectRoutes
{
    private const int SuffixLetters = 6;

    /// <param name="storeOf">Gives null when it has answered the request itself.</param>
    public static void MapObjectChanges(this IEndpointRouteBuilder endpoints, Func<HttpContext, Task<IObjectStore?>> storeOf)
    {
        endpoints.MapPost("/api/objects", Serve(CreateAsync));
        endpoints.MapPut("/api/objects/{name}", Serve(ReplaceAsync));
        endpoints.MapPatch("/api/objects/{name}", Serve(ChangeAsync));
        endpoints.MapPost("/api/objects/{name}/retry", Serve(RetryAsync));
        endpoints.MapDelete("/api/objects/{name}", Serve(DeleteAsync));

        RequestDelegate Serve(Func<HttpContext, IObjectStore, Task<string>> handle) => async context =>
        {
            try
            {
                if (await storeOf(context) is { } store)
                {
                    await context.AnswerAsync(await handle(context, store), StatusCodes.Status202Accepted);
                }
            }
            catch (Exception error) when (error is ApiException or ManifestException)
            {
                await context.FailAsync((error as ApiException)?.Status ?? StatusCodes.Status400BadRequest, error.Message);
            }
        };
    }

    /// <summary>A manifest creates or replaces the object that it names. A bare spec gets a new name, made from its title.</summary>
    private static async Task<string> CreateAsync(HttpContext context, IObjectStore store)
    {
        var body = await ObjectBodies.ReadAsync(context);
        if (ObjectBodies.AsSpec(body) is not { } spec)
        {
            var named = ObjectBodies.FromManifest(body);
            return await SaveAsync(context, store, named, await store.FindAsync(named.Metadata.Name, context.RequestAborted));
        }

        var resource = ObjectBodies.FromSpec("title", spec, store.Cluster);
        var name = ObjectNames.From(resource.DisplayName());
        var isTaken = await store.FindAsync(name, context.RequestAborted) is not null;
        resource.Metadata.Name = isTaken ? $"{name}-{RandomNumberGenerator.GetHexString(SuffixLetters, lowercase: true)}" : name;
        return await SaveAsync(context, store, resource, replaced: null);
    }

    private static async Task<string> ReplaceAsync(HttpContext context, IObjectStore store)
    {
        var resource = ObjectBodies.FromSpec(context.ObjectName(), await ObjectBodies.ReadSpecAsync(context), store.Cluster);
        return await SaveSpecAsync(context, store, resource, await store.FindAsync(resource.Metadata.Name, context.RequestAborted));
    }

    private static async Task<string> ChangeAsync(HttpContext context, IObjectStore store)
    {
        var before = await RequireAsync(context, store);
        var spec = ObjectBodies.Merge(before.Spec, await ObjectBodies.ReadSpecAsync(context));
        return await SaveSpecAsync(context, store, ObjectBodies.FromSpec(before.Metadata.Name, spec, store.Cluster), before);
    }

    private static async Task<string> RetryAsync(HttpContext context, IObjectStore store)
    {
        var resource = await RequireAsync(context, store);
        if (resource.Status?.Failure is null)
        {
            throw new ApiException(StatusCodes.Status409Conflict, $"{resource.Metadata.Name} has no failed ingest to try again.");
        }

        await store.RetryAsync(resource, context.RequestAborted);
        return "{}";
    }

    private static async Task<string> DeleteAsync(HttpContext context, IObjectStore store)
    {
        await store.DeleteAsync(context.ObjectName(), context.RequestAborted);
        return "{}";
    }

    private static async Task<MediaObject> RequireAsync(HttpContext context, IObjectStore store) =>
        await store.FindAsync(context.ObjectName(), context.RequestAborted) ?? throw ApiException.NoSuchObject(context.ObjectName());

    /// <summary>A new spec leaves the labels and annotations as they are.</summary>
    private static Task<string> SaveSpecAsync(HttpContext context, IObjectStore store, MediaObject resource, MediaObject? replaced)
    {
        resource.Metadata.Labels = replaced?.Metadata.Labels;
        resource.Metadata.Annotations = replaced?.Metadata.Annotations;
        return SaveAsync(context, store, resource, replaced);
    }

    private static Task<string> SaveAsync(HttpContext context, IObjectStore store, MediaObject resource, MediaObject? replaced)
    {
        if (context.CallerOf() != Caller.Local)
        {
            RemoteSources.Check(resource.Spec, replaced?.Spec, store.Cluster.Spec.Api);
        }

        var spec = resource.Spec with { Cluster = store.Cluster.Metadata.Name };
        return store.SaveAsync(resource with { Spec = spec }, replaced, context.RequestAborted);
    }
}
