using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Library;

/// <summary>Who is calling, in rising order of what they may do.</summary>
internal enum Caller
{
    Stranger,
    Reader,
    Writer,

    /// <summary>Has the cluster's own token. Only such a caller may name a local file, or restore.</summary>
    Admin,
}

/// <param name="Name">A person's, or a token's, for the record of changes.</param>
internal sealed record Identity(Caller Caller, string Name)
{
    public static Identity Stranger { get; } = new(Caller.Stranger, "");
}

/// <param name="Admin">The digest of the admin token.</param>
/// <param name="Tokens">The others, by their digests.</param>
/// <param name="Sessions">Null where nobody can sign in.</param>
internal sealed record ApiPolicy(string? Admin, IReadOnlyDictionary<string, ApiToken> Tokens, SessionTokens? Sessions)
{
    public static ApiPolicy Of(ClusterRecord cluster, SignInSpec? signIn) => new(
        cluster.AdminToken,
        cluster.ApiTokens.ToDictionary(
            token => token.Key, token => new ApiToken(cluster.ApiTokenNames.GetValueOrDefault(token.Key, ""), token.Value)),
        SessionTokens.For(SessionTokens.TermsOf(signIn), cluster.StreamKey.Memory));
}

/// <summary>Checks each request to the API against the cluster's tokens. Where a request comes from gives it no rights.</summary>
internal static class ApiGate
{
    private const string Scheme = "Bearer ";
    private const string ExposedHeaders = "ETag, Location, Upload-Offset, Upload-Length, Upload-Metadata, Tus-Resumable, Tus-Version";

    public static Identity IdentityOf(this HttpContext context) => context.Items[typeof(Identity)] as Identity ?? Identity.Stranger;

    public static Caller CallerOf(this HttpContext context) => context.IdentityOf().Caller;

    /// <summary>Signing a link changes nothing.</summary>
    public static bool OnlyReads(HttpRequest request) => HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method)
        || (HttpMethods.IsPost(request.Method) && request.Path.Value?.Split('/') is [.., "objects", _, "sign"]);

    /// <returns>False when the request has been answered here.</returns>
    public static async Task<bool> AdmitAsync(HttpContext context, ApiPolicy policy)
    {
        var request = context.Request;
        var headers = context.Response.Headers;

        // Any page may call, since a browser adds no token by itself.
        headers.AccessControlAllowOrigin = "*";
        if (HttpMethods.IsOptions(request.Method))
        {
            AnswerPreflight(context);
            return false;
        }

        string? given = request.Headers.Authorization;
        var token = given?.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) == true ? given[Scheme.Length..].Trim() : null;
        context.Items[typeof(Identity)] = token is null ? null : Identify(token, policy);
        headers.AccessControlExposeHeaders = ExposedHeaders;
        if (Refusal(request, context.CallerOf(), hasToken: token is not null) is not var (status, why))
        {
            return true;
        }

        headers.WWWAuthenticate = status == StatusCodes.Status401Unauthorized ? Scheme.Trim() : default;
        await context.AnswerAsync(ApiJson.Write(new { Error = why, OffersSignIn = policy.Sessions is null ? (bool?)null : true }), status);
        return false;
    }

    /// <exception cref="ApiException">The caller has another token.</exception>
    public static void RequireAdmin(this HttpContext context)
    {
        if (context.CallerOf() != Caller.Admin)
        {
            throw new ApiException(StatusCodes.Status403Forbidden, "That needs the admin token.");
        }
    }

    /// <exception cref="ApiException">The caller may only read.</exception>
    public static void RequireWriter(this HttpContext context)
    {
        if (context.CallerOf() < Caller.Writer)
        {
            throw new ApiException(StatusCodes.Status403Forbidden, "That needs a token that may change things.");
        }
    }

    private static Identity? Identify(string token, ApiPolicy policy)
    {
        var digest = ApiTokens.DigestOf(token);
        if (digest == policy.Admin)
        {
            return new(Caller.Admin, "the admin token");
        }

        return policy.Tokens.TryGetValue(digest, out var known)
            ? new(known.MayChange ? Caller.Writer : Caller.Reader, $"the token {known.Name}")
            : policy.Sessions?.Read(token, DateTimeOffset.UtcNow);
    }

    private static (int Status, string Why)? Refusal(HttpRequest request, Caller caller, bool hasToken) => caller switch
    {
        Caller.Stranger when hasToken => (StatusCodes.Status401Unauthorized, "The token is not valid."),
        Caller.Stranger => (StatusCodes.Status401Unauthorized, "That needs a token. `rondo console` prints a link that has one."),
        Caller.Reader when !OnlyReads(request) => (StatusCodes.Status403Forbidden, "This token may only read."),
        _ => null,
    };

    /// <summary>This is also how a tus client asks what the server can do.</summary>
    private static void AnswerPreflight(HttpContext context)
    {
        var headers = context.Response.Headers;
        context.Response.StatusCode = StatusCodes.Status204NoContent;
        headers.AccessControlAllowMethods = "GET, HEAD, POST, PUT, PATCH, DELETE";
        headers.AccessControlAllowHeaders = "Authorization, *";
        headers.AccessControlMaxAge = "86400";
        UploadRoutes.Describe(headers);
    }
}
