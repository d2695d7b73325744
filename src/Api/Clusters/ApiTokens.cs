using System.Security.Cryptography;
using System.Text;

namespace Rondo.Api.Clusters;

/// <param name="Name">That of its entry in the Secret.</param>
internal sealed record ApiToken(string Name, bool MayChange);

/// <summary>The publishing API's tokens are kept and compared only as digests.</summary>
internal static class ApiTokens
{
    public const int MinLength = 16;

    /// <summary>The name of the admin token's file under <c>rondo up</c>, and the end of its Secret's name on Kubernetes.</summary>
    public const string AdminName = "admin-token";

    /// <summary>The entry of that Secret.</summary>
    public const string AdminKey = "token";

    private const int AdminLetters = 48;

    public static string AdminSecretOf(string cluster) => $"{cluster}-{AdminName}";

    /// <summary>The stored admin token, or a new one if there is none that is long enough.</summary>
    public static string AdminOrNew(string? stored) =>
        stored?.Trim() is { Length: >= MinLength } token ? token : RandomNumberGenerator.GetHexString(AdminLetters, lowercase: true);

    public static string DigestOf(string token) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token)));

    /// <returns>Those that the spec's Secrets hold, by their digests.</returns>
    public static Dictionary<string, ApiToken> Of(ApiSpec? api, Func<string?, IDictionary<string, byte[]>?> secretNamed) =>
        Of(secretNamed(api?.TokensSecret), secretNamed(api?.ReadOnlyTokensSecret));

    public static Dictionary<string, ApiToken> Of(IDictionary<string, byte[]>? writers, IDictionary<string, byte[]>? readers)
    {
        static IEnumerable<(string Digest, ApiToken Token)> In(IDictionary<string, byte[]>? secret, bool mayChange) =>
            from entry in secret ?? new Dictionary<string, byte[]>()
            from digest in DigestsOf([entry.Value])
            select (digest, new ApiToken(entry.Key, mayChange));

        return In(writers, mayChange: true).Concat(In(readers, mayChange: false)).DistinctBy(token => token.Digest).ToDictionary();
    }

    /// <summary>A token that is short enough to be guessed is left out.</summary>
    public static IEnumerable<string> DigestsOf(IEnumerable<byte[]>? entries) =>
        (entries ?? []).Select(entry => Encoding.UTF8.GetString(entry).Trim()).Where(token => token.Length >= MinLength).Select(DigestOf);
}
