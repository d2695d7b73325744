using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>The routes that read and change objects. The operator and <c>rondo up</c> both serve them.</summary>
internal static class ObjectRoutes
{
    /// <param name="storeOf">Gives null when it has answered the request itself.</param>
    public static void MapObjects(this IEndpointRouteBuilder endpoints, Func<HttpContext, Task<IObjectStore?>> storeOf)
    {
        const string One = "/api/objects/{name}";
        endpoints.MapGet("/api/objects", Serve(ListAsync));
        endpoints.MapGet(One, Serve(GetAsync));
        endpoints.MapPost("/api/objects", Accept(CreateAsync));
        endpoints.MapPut(One, Accept(PutAsync));
        endpoints.MapPatch(One, Accept(PatchAsync));
        endpoints.MapDelete(One, Serve(DeleteAsync));
        endpoints.MapPost($"{One}/retry", Accept((context, store) => Orders(context, store).RetryAsync(context.ObjectName())));
        endpoints.MapPost($"{One}/end", Accept((context, store) => Orders(context, store).EndAsync(context.ObjectName())));
        endpoints.MapPost($"{One}/undelete", Accept((context, store) => Orders(context, store).UndeleteAsync(context.ObjectName())));
        endpoints.MapPost($"{One}/revert", Accept(RevertAsync));

        RequestDelegate Accept(Func<HttpContext, IObjectStore, Task<MediaObject>> change) => Serve(async (context, store) =>
        {
            var changed = await change(context, store);
            context.Response.Headers.ContentLocation = $"/api/objects/{changed.Metadata.Name}";
            await context.AnswerAsync(changed, StatusCodes.Status202Accepted);
        });

        RequestDelegate Serve(Func<HttpContext, IObjectStore, Task> handle) => AdminRequests.Guard(async context =>
        {
            if (await storeOf(context) is { } store)
            {
                await handle(context, store);
            }
        });
    }

    private static ObjectEdits Edits(HttpContext context, IObjectStore store) =>
        new(store, context.CallerOf(), Precondition.Of(context.Request), context.RequestAborted);

    private static ObjectOrders Orders(HttpContext context, IObjectStore store) =>
        new(store, Precondition.Of(context.Request), context.RequestAborted);

    private static Task ListAsync(HttpContext context, IObjectStore store) =>
        context.AnswerItemsAsync(store.ListAsync(context.RequestAborted).Select(PublicResource.ToJson));

    private static async Task GetAsync(HttpContext context, IObjectStore store)
    {
        var name = context.ObjectName();
        await context.AnswerAsync(await store.FindAsync(name, context.RequestAborted) ?? throw ApiException.NoSuchObject(name));
    }

    /// <summary>A manifest creates or replaces the object that it names. A bare spec gets a new name.</summary>
    private static async Task<MediaObject> CreateAsync(HttpContext context, IObjectStore store)
    {
        var body = await ObjectBodies.ReadAsync(context);
        return ObjectBodies.AsSpec(body) is { } spec
            ? await Edits(context, store).CreateAsync(spec)
            : await Edits(context, store).PutAsync(ObjectBodies.FromManifest(body));
    }

    private static async Task<MediaObject> PutAsync(HttpContext context, IObjectStore store)
    {
        var spec = await ObjectBodies.ReadSpecAsync(context);
        return await Edits(context, store).PutAsync(ObjectBodies.FromSpec(context.ObjectName(), spec, store.Cluster));
    }

    private static async Task<MediaObject> PatchAsync(HttpContext context, IObjectStore store) =>
        await Edits(context, store).PatchAsync(context.ObjectName(), await ObjectBodies.ReadSpecAsync(context));

    private static Task<MediaObject> RevertAsync(HttpContext context, IObjectStore store) =>
        Orders(context, store).RevertAsync(context.ObjectName(), context.Request.Query["version"]);

    private static async Task DeleteAsync(HttpContext context, IObjectStore store)
    {
        await Orders(context, store).DeleteAsync(context.ObjectName());
        await context.AnswerAsync("{}", StatusCodes.Status202Accepted);
    }
}
