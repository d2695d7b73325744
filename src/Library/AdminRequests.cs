using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Rondo.Api;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>Reads and answers requests on the admin port.</summary>
internal static class AdminRequests
{
    private const string Json = "application/json; charset=utf-8";

    public static T Service<T>(this HttpContext context)
        where T : notnull => context.RequestServices.GetRequiredService<T>();

    public static string ObjectName(this HttpContext context) => (string)context.GetRouteValue("name")!;

    /// <summary>What the browser used, where a proxy ends its TLS. Anyone can send that header, so no right may depend on this.</summary>
    public static string PublicScheme(this HttpContext context) =>
        context.Request.Headers["X-Forwarded-Proto"] == "https" ? "https" : context.Request.Scheme;

    /// <summary>A whole number from the query; null when it is malformed or above the bound.</summary>
    public static int? Number(this HttpContext context, string name, int fallback, int max = int.MaxValue) =>
        (string?)context.Request.Query[name] is not { } text ? fallback
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) && value <= max ? value
        : null;

    /// <summary>Answers <c>{"error": message}</c>.</summary>
    public static Task FailAsync(this HttpContext context, int status, string message) =>
        context.AnswerAsync(ApiJson.Write(new { Error = message }), status);

    /// <summary>Turns a refusal that the handler throws into its answer.</summary>
    public static RequestDelegate Guard(RequestDelegate handle) => async context =>
    {
        try
        {
            await handle(context);
        }
        catch (Exception error) when (error is ApiException or ManifestException or BadHttpRequestException)
        {
            if (context.Response.HasStarted)
            {
                // A cut connection tells the caller that the answer is not whole.
                context.Abort();
                return;
            }

            var status = (error as ApiException)?.Status ?? (error as BadHttpRequestException)?.StatusCode;
            await context.FailAsync(status ?? StatusCodes.Status400BadRequest, error.Message);
        }
    };

    public static Task AnswerAsync(this HttpContext context, MediaObject resource, int status = StatusCodes.Status200OK)
    {
        context.Response.Headers.ETag = PublicResource.ETagOf(resource);
        return context.AnswerAsync(PublicResource.ToJson(resource), status);
    }

    /// <summary>Answers <c>{"items": [...]}</c>, without holding all of them at once.</summary>
    public static async Task AnswerItemsAsync(this HttpContext context, IAsyncEnumerable<string> items)
    {
        // The first is fetched before anything is sent, so that a store which is down still gets its own status.
        await using var item = items.GetAsyncEnumerator(context.RequestAborted);
        await context.AnswerAsync($"{{\"items\":[{(await item.MoveNextAsync() ? item.Current : "")}");
        while (await item.MoveNextAsync())
        {
            await context.Response.WriteAsync($",{item.Current}", context.RequestAborted);
        }

        await context.Response.WriteAsync("]}", context.RequestAborted);
    }

    public static Task AnswerAsync(this HttpContext context, string json, int status = StatusCodes.Status200OK)
    {
        context.Response.StatusCode = status;
        context.Response.ContentType = Json;
        context.Response.Headers.CacheControl = "no-store";
        context.Response.Headers.XContentTypeOptions = "nosniff";
        return context.Response.WriteAsync(json, context.RequestAborted);
    }
}
