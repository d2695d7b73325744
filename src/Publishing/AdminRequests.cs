using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Rondo.Api;

namespace Rondo.Publishing;

/// <summary>Reads and answers requests on the admin port.</summary>
internal static class AdminRequests
{
    private const string Json = "application/json; charset=utf-8";

    public static T Service<T>(this HttpContext context)
        where T : notnull => context.RequestServices.GetRequiredService<T>();

    public static string ObjectName(this HttpContext context) => (string)context.GetRouteValue("name")!;

    /// <summary>A whole number from the query; null when it is malformed or above the bound.</summary>
    public static int? Number(this HttpContext context, string name, int fallback, int max = int.MaxValue) =>
        (string?)context.Request.Query[name] is not { } text ? fallback
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) && value <= max ? value
        : null;

    /// <summary>Answers <c>{"error": message}</c>.</summary>
    public static Task FailAsync(this HttpContext context, int status, string message) =>
        context.AnswerAsync(ApiJson.Write(new { Error = message }), status);

    public static Task AnswerAsync(this HttpContext context, string json, int status = StatusCodes.Status200OK)
    {
        context.Response.StatusCode = status;
        context.Response.ContentType = Json;
        context.Response.Headers.CacheControl = "no-store";
        context.Response.Headers.XContentTypeOptions = "nosniff";
        return context.Response.WriteAsync(json, context.RequestAborted);
    }
}
