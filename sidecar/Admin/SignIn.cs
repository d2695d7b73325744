using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Rondo.Api.Clusters;
using Rondo.Library;
using Rondo.Protocol;

namespace Rondo.Sidecar.Admin;

internal static class SignInRoutes
{
    public static void MapSignIn(this IEndpointRouteBuilder endpoints)
    {
        endpoints.MapGet("/sign-in", Run(handler => handler.ChallengeAsync(new())));
        endpoints.MapGet(SignIn.ReturnPath, Run(handler => handler.HandleRequestAsync()));

        static RequestDelegate Run(Func<OpenIdConnectHandler, Task> step) => context => context.Service<SignIn>().RunAsync(context, step);
    }
}

/// <summary>
/// Signs a person in with OpenID Connect, and hands the console a token. The handler is made for each request, and not registered at
/// the start, because the spec may change and most nodes never need it.
/// </summary>
internal sealed class SignIn(IAdminSource source, ILoggerFactory logs) : IOptionsMonitor<OpenIdConnectOptions>
{
    public const string ReturnPath = "/signed-in";

    private const string Scheme = "rondo";
    private const int MaxNameLength = 200;

    private static readonly string[] NameClaims = ["email", "preferred_username", "name", "sub"];

    /// <summary>The options hold what has been fetched of the provider.</summary>
    private Setup? _last;

    public OpenIdConnectOptions CurrentValue => _last!.Options;

    public OpenIdConnectOptions Get(string? name) => CurrentValue;

    public IDisposable? OnChange(Action<OpenIdConnectOptions, string?> listener) => null;

    public async Task RunAsync(HttpContext context, Func<OpenIdConnectHandler, Task> step)
    {
        if (source.Spec.Api?.SignIn is not { } spec)
        {
            await context.FailAsync(StatusCodes.Status404NotFound, "This cluster has no api.signIn.");
            return;
        }

        var cluster = source.Map.Cluster;
        var terms = SessionTokens.TermsOf(spec)!;
        if (_last?.Terms != terms || _last.Secret != cluster.ClientSecret)
        {
            _last = new(terms, cluster.ClientSecret, OptionsOf(spec, cluster, new(terms, cluster.StreamKey.Memory)));
        }

        // This decides only the address to come back to, which the provider checks, and whether cookies need HTTPS.
        context.Request.Scheme = context.PublicScheme();
        try
        {
            var handler = new OpenIdConnectHandler(this, logs, HtmlEncoder.Default, UrlEncoder.Default);
            await handler.InitializeAsync(new(Scheme, displayName: null, typeof(OpenIdConnectHandler)), context);
            await step(handler);
        }
        catch (InvalidOperationException error)
        {
            BackToConsole(context, "problem", $"The provider {spec.Issuer} cannot be used: {error.GetBaseException().Message}");
        }
    }

    private static OpenIdConnectOptions OptionsOf(SignInSpec spec, ClusterRecord cluster, SessionTokens sessions)
    {
        var options = new OpenIdConnectOptions
        {
            Authority = spec.Issuer,
            RequireHttpsMetadata = spec.Issuer.StartsWith("https:", StringComparison.Ordinal),
            ClientId = spec.ClientId,
            ClientSecret = cluster.ClientSecret.Length > 0 ? cluster.ClientSecret : null,
            ResponseType = "code",
            ResponseMode = "query",
            CallbackPath = ReturnPath,
            MapInboundClaims = false,
            GetClaimsFromUserInfoEndpoint = true,
            TimeProvider = TimeProvider.System,
            BackchannelTimeout = TimeSpan.FromSeconds(10),
        };
        foreach (var scope in (spec.Scopes ?? []).Prepend("email"))
        {
            options.Scope.Add(scope);
        }

        foreach (var cookie in new[] { options.CorrelationCookie, options.NonceCookie })
        {
            cookie.SameSite = SameSiteMode.Lax;
            cookie.SecurePolicy = CookieSecurePolicy.SameAsRequest;
            cookie.Path = "/";
        }

        options.ClaimActions.MapJsonKey(spec.Claim, spec.Claim);
        options.ClaimActions.MapUniqueJsonKey("preferred_username", "preferred_username");
        options.Events.OnRedirectToIdentityProvider = redirect =>
        {
            var message = redirect.ProtocolMessage;
            message.RedirectUri = spec.ConsoleUrl is { } url ? url.TrimEnd('/') + ReturnPath : message.RedirectUri;
            return Task.CompletedTask;
        };
        options.Events.OnTicketReceived = received =>
        {
            Welcome(received.HttpContext, received.Principal!, spec, sessions);
            received.HandleResponse();
            return Task.CompletedTask;
        };
        options.Events.OnRemoteFailure = failed =>
        {
            BackToConsole(failed.HttpContext, "problem", $"Signing in failed: {failed.Failure?.GetBaseException().Message}");
            failed.HandleResponse();
            return Task.CompletedTask;
        };
        new OpenIdConnectPostConfigureOptions(new ClusterProtector(cluster.StreamKey.ToByteArray())).PostConfigure(Scheme, options);
        return options;
    }

    private static void Welcome(HttpContext context, ClaimsPrincipal person, SignInSpec spec, SessionTokens sessions)
    {
        bool IsIn(IReadOnlyList<string>? values) => values?.Any(value => person.HasClaim(spec.Claim, value)) == true;

        var name = string.Concat(NameClaims.Select(person.FindFirstValue).OfType<string>().First().Take(MaxNameLength));
        if (IsIn(spec.Writers) || IsIn(spec.Readers))
        {
            BackToConsole(context, "token", sessions.Write(name, mayChange: IsIn(spec.Writers), DateTimeOffset.UtcNow));
        }
        else
        {
            BackToConsole(context, "problem", $"{name} has signed in, but no value of the claim {spec.Claim} gives any right here.");
        }
    }

    /// <summary>A fragment reaches no server and no log.</summary>
    private static void BackToConsole(HttpContext context, string what, string value) =>
        context.Response.Redirect($"./#{what}={Uri.EscapeDataString(value)}");

    private sealed record Setup(string Terms, string Secret, OpenIdConnectOptions Options);
}
