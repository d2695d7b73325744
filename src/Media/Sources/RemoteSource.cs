using System.Text;
using Rondo.Api.Objects;
using Rondo.Media.Ingest;

namespace Rondo.Media.Sources;

/// <summary>A request for a source. Not a record, so that printing one shows no credential.</summary>
internal sealed class RemoteSource(Uri address, string shown, IReadOnlyList<(string Name, string Value)> headers)
{
    public Uri Address { get; } = address;

    /// <summary>What messages call it.</summary>
    public string Shown { get; } = shown;

    /// <summary>Sent only to the origin of <see cref="Address"/>.</summary>
    public IReadOnlyList<(string Name, string Value)> Headers { get; } = headers;

    public static RemoteSource ForUrl(SourceSpec spec, SecretStore secrets)
    {
        var address = ParseAddress(spec.Url, "url");
        var headers = new List<(string, string)>();
        foreach (var header in spec.Headers ?? [])
        {
            headers.Add((header.Name, header.SecretKeyRef is { } key ? secrets.Read(key.Name, key.Key) : header.Value ?? ""));
        }

        if (spec.CredentialsSecret is { } secret)
        {
            headers.Add(("Authorization", Authorization(secret, secrets)));
        }
        else if (address.UserInfo.Length > 0)
        {
            headers.Add(("Authorization", Basic(Uri.UnescapeDataString(address.UserInfo))));
        }

        // The user information and the query may each hold a credential.
        return new(
            address, address.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.SafeUnescaped), headers);
    }

    public static Uri ParseAddress(string? text, string field) =>
        Uri.TryCreate(text, UriKind.Absolute, out var address) && address.Scheme is "http" or "https"
            ? address
            : throw new IngestException("SourceNotAllowed", $"the source's {field} is not an HTTP or HTTPS address");

    private static string Authorization(string secret, SecretStore secrets)
    {
        if (secrets.Find(secret, "token") is { } token)
        {
            return $"Bearer {token}";
        }

        if (secrets.Find(secret, "username") is { } user)
        {
            return Basic($"{user}:{secrets.Read(secret, "password")}");
        }

        throw SecretStore.Missing(secret, "the keys username and password, or the key token");
    }

    private static string Basic(string pair) => $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(pair))}";
}
