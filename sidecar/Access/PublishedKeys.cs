using Microsoft.IdentityModel.Tokens;
using Rondo.Nodes;

namespace Rondo.Sidecar.Access;

/// <summary>
/// The keys at a JWKS address. As OpenID Connect describes rotation, they are fetched again when a token names one that is not known.
/// While the address is down, the last keys hold.
/// </summary>
internal sealed class PublishedKeys(TimeProvider time)
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { AllowAutoRedirect = false })
    {
        Timeout = TimeSpan.FromSeconds(3),
        MaxResponseContentBufferSize = 1 << 20,
    };

    /// <summary>Anyone can make up a key's name, so the platform is asked no more often than this.</summary>
    private static readonly TimeSpan ShortestLife = TimeSpan.FromSeconds(5);

    /// <summary>How long a key that has been withdrawn may still be taken, unless Cache-Control says less.</summary>
    private static readonly TimeSpan LongestLife = TimeSpan.FromMinutes(10);

    private readonly Lock _lock = new();
    private Task<Fetched>? _fetching;
    private Fetched? _last;

    /// <exception cref="ViewerException">The address is down, and the key may be one that has never been fetched.</exception>
    public async ValueTask<IList<SecurityKey>> GetAsync(string url, string keyId)
    {
        var known = _last?.Url == url ? _last : null;
        var age = time.GetUtcNow() - known?.At;
        if (known is null || age >= (known.MayHave(keyId) ? known.Life : ShortestLife))
        {
            var fetching = BeginFetch(url, known);

            // Nobody waits for an address that was down last time, if the key is at hand.
            known = known is { IsDown: true } && known.MayHave(keyId) ? known : await fetching;
        }

        return known.IsDown && !known.MayHave(keyId)
            ? throw ViewerException.Unavailable("The token cannot be checked now, since the address of its keys does not answer.")
            : known.Keys;
    }

    private Task<Fetched> BeginFetch(string url, Fetched? before)
    {
        lock (_lock)
        {
            return _fetching is { IsCompleted: false } ? _fetching : _fetching = FetchAsync(url, before);
        }
    }

    private async Task<Fetched> FetchAsync(string url, Fetched? before)
    {
        try
        {
            using var answer = await Http.GetAsync(new Uri(url));
            var keys = new JsonWebKeySet(await answer.EnsureSuccessStatusCode().Content.ReadAsStringAsync()).GetSigningKeys();
            var life = Math.Clamp((answer.Headers.CacheControl?.MaxAge ?? LongestLife).Ticks, ShortestLife.Ticks, LongestLife.Ticks);
            return _last = new(url, keys, time.GetUtcNow(), new(life), IsDown: false);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException or ArgumentException)
        {
            return _last = new(url, before?.Keys ?? [], time.GetUtcNow(), ShortestLife, IsDown: true);
        }
    }

    private sealed record Fetched(string Url, IList<SecurityKey> Keys, DateTimeOffset At, TimeSpan Life, bool IsDown)
    {
        public bool MayHave(string keyId) => Keys.Any(key => keyId.Length == 0 || key.KeyId == keyId);
    }
}
