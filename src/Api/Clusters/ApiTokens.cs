using System.Security.Cryptography;
using System.Text;

namespace Rondo.Api.Clusters;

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

    /// <returns>By each token's digest, whether it may change things.</returns>
    public static Dictionary<string, bool> Of(ApiSpec? api, Func<string?, IDictionary<string, byte[]>?> secretNamed)
    {
        var writers = DigestsOf(secretNamed(api?.TokensSecret)?.Values).ToHashSet();
        return writers.Union(DigestsOf(secretNamed(api?.ReadOnlyTokensSecret)?.Values)).ToDictionary(digest => digest, writers.Contains);
    }

    /// <summary>A token that is short enough to be guessed is left out.</summary>
    public static IEnumerable<string> DigestsOf(IEnumerable<byte[]>? entries) =>
        (entries ?? []).Select(entry => Encoding.UTF8.GetString(entry).Trim()).Where(token => token.Length >= MinLength).Select(DigestOf);
}
