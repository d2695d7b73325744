using Microsoft.AspNetCore.Http;
using Rondo.Api.Clusters;

namespace Rondo.Publishing;

/// <summary>Who is calling, in rising order of what they may do.</summary>
internal enum Caller
{
    Stranger,
    Reader,
    Writer,

    /// <summary>On this machine. Only such a caller may name a local file.</summary>
    Local,
}

/// <param name="Tokens">As <see cref="ApiTokens.Of"/> gives them.</param>
/// <param name="ReadsAreOpen">Whether a remote caller may read without a token.</param>
internal sealed record ApiPolicy(IReadOnlyDictionary<string, bool> Tokens, bool TrustsLoopback, bool ReadsAreOpen);

/// <summary>Checks each request to the API against the cluster's tokens.</summary>
internal static class ApiGate
{
    private const string Scheme = "Bearer ";
    private const string ExposedHeaders = "Location, Upload-Offset, Upload-Length, Upload-Metadata, Tus-Resumable, Tus-Version";

    public static Caller CallerOf(this HttpContext context) => context.Items[typeof(Caller)] as Caller? ?? Caller.Stranger;

    /// <returns>False when the request has been answered here.</returns>
    public static async Task<bool> AdmitAsync(HttpContext context, ApiPolicy policy)
    {
        var request = context.Request;
        var headers = context.Response.Headers;
        if (HttpMethods.IsOptions(request.Method))
        {
            AnswerPreflight(context);
            return false;
        }

        string? given = request.Headers.Authorization;
        var token = given?.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) == true ? given[Scheme.Length..].Trim() : null;
        var caller = Identify(context, token, policy);
        context.Items[typeof(Caller)] = caller;

        // A page of another site gets to read the answer only by showing a token, never for running on this machine.
        if (token is not null && (caller != Caller.Stranger || !policy.ReadsAreOpen))
        {
            headers.AccessControlAllowOrigin = "*";
            headers.AccessControlExposeHeaders = ExposedHeaders;
        }

        if (Refusal(request, caller, policy, hasToken: token is not null) is not var (status, why))
        {
            return true;
        }

        headers.WWWAuthenticate = status == StatusCodes.Status401Unauthorized ? Scheme.Trim() : default;
        await context.FailAsync(status, why);
        return false;
    }

    private static Caller Identify(HttpContext context, string? token, ApiPolicy policy)
    {
        if (token is not null)
        {
            var isKnown = policy.Tokens.TryGetValue(ApiTokens.DigestOf(token), out var mayChange);
            return !isKnown ? Caller.Stranger : mayChange ? Caller.Writer : Caller.Reader;
        }

        return policy.TrustsLoopback && OriginGuard.IsLocal(context) ? Caller.Local : Caller.Stranger;
    }

    private static (int Status, string Why)? Refusal(HttpRequest request, Caller caller, ApiPolicy policy, bool hasToken)
    {
        var isRead = HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);
        var changesNothing = isRead || request.Path.Value?.Split('/') is [.., "objects", _, "sign"];
        return caller switch
        {
            Caller.Local when !isRead && OriginGuard.IsFromOtherSite(request) =>
                (StatusCodes.Status403Forbidden, "A page of another site needs a token to do that."),
            Caller.Reader when !changesNothing => (StatusCodes.Status403Forbidden, "This token may only read."),
            not Caller.Stranger => null,
            _ when changesNothing && policy.ReadsAreOpen => null,
            _ when !hasToken && policy.Tokens.Count == 0 && request.Headers.Origin.Count > 0 =>
                (StatusCodes.Status403Forbidden, "A page of another site needs a token to do that, and spec.api names none."),
            _ when policy.Tokens.Count == 0 => (
                StatusCodes.Status401Unauthorized,
                $"That needs a token, and the cluster has none. Put one of {ApiTokens.MinLength} characters or more in a Secret, "
                    + "and name that in spec.api.tokensSecret."),
            _ => (StatusCodes.Status401Unauthorized, hasToken ? "The token is not valid." : "That needs a token."),
        };
    }

    /// <summary>This is also how a tus client asks what the server can do.</summary>
    private static void AnswerPreflight(HttpContext context)
    {
        var headers = context.Response.Headers;
        context.Response.StatusCode = StatusCodes.Status204NoContent;
        headers.AccessControlAllowOrigin = "*";
        headers.AccessControlAllowMethods = "GET, HEAD, POST, PUT, PATCH, DELETE";
        headers.AccessControlAllowHeaders = "Authorization, *";
        headers.AccessControlMaxAge = "86400";
        UploadRoutes.Describe(headers);
    }
}
