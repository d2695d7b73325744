using System.Globalization;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Nodes;

namespace Rondo.Sidecar.Viewers;

/// <summary>The viewer port's answers that carry no media.</summary>
internal static class Answers
{
    private const string RetryAfterSeconds = "2";
    private const string SecondsInADay = "86400";

    public static Task JsonAsync<T>(HttpContext context, T body, int status = StatusCodes.Status200OK)
    {
        context.Response.StatusCode = status;
        context.Response.Headers.CacheControl = "no-store";
        context.Response.Headers.Remove("ETag");
        context.Response.ContentType = "application/json";
        return context.Response.WriteAsync(ApiJson.Write(body) + "\n");
    }

    public static Task ErrorAsync(HttpContext context, int status, string message, ViewerException? cause = null)
    {
        if (status == StatusCodes.Status503ServiceUnavailable)
        {
            context.Response.Headers.RetryAfter = RetryAfterSeconds;
        }

        return JsonAsync(context, new { Error = message, cause?.Reason, cause?.Title, cause?.StartsAt }, status);
    }

    public static Task RefusalAsync(HttpContext context, Refusal refusal, (string Ticket, PlaceInLine Place)? line)
    {
        var seconds = WholeSeconds(refusal.RetryAfter);
        context.Response.Headers.RetryAfter = seconds.ToString(CultureInfo.InvariantCulture);
        context.Response.Headers["Rondo-Short-Of"] = refusal.Resource.ToString();
        var error = refusal.Resource switch
        {
            Resource.Disk => $"The disk of {refusal.Where} is fully reserved.",
            Resource.Buffer => $"The buffers of {refusal.Where} are fully reserved.",
            Resource.Overhead => $"{refusal.Where} is serving all that it can.",
            Resource.Processor => $"{refusal.Where} has no processor time for more viewers.",
            Resource.Link => $"The link {refusal.Where} is fully reserved.",
            Resource.Archive => $"The title is being fetched from the archive. {refusal.Where}".TrimEnd(),
            Resource.Client => $"{refusal.Where} holds as many streams as playback.streamsPerClient allows while others wait.",
            Resource.Viewer => "This viewer has as many streams as its link allows.",
            _ => $"No answer from {refusal.Where}.",
        };
        var body = new
        {
            Error = error,
            refusal.Resource,
            Where = refusal.Resource == Resource.Archive ? "bucket" : refusal.Where,
            RetryAfterSeconds = seconds,
            line?.Ticket,
            line?.Place.Position,
            WaitSeconds = line is null ? (int?)null : WholeSeconds(line.Value.Place.Wait),
            AskAgainSeconds = line is null ? (int?)null : WholeSeconds(line.Value.Place.AskAgain),
        };
        return JsonAsync(context, body, StatusCodes.Status503ServiceUnavailable);
    }

    public static Task PreflightAsync(HttpContext context)
    {
        context.Response.StatusCode = StatusCodes.Status204NoContent;
        context.Response.Headers.AccessControlAllowMethods = "GET, HEAD, POST";
        context.Response.Headers.AccessControlAllowHeaders = "*";
        context.Response.Headers.AccessControlMaxAge = SecondsInADay;
        return Task.CompletedTask;
    }

    private static int WholeSeconds(TimeSpan time) => Math.Max(1, (int)Math.Ceiling(time.TotalSeconds));
}
