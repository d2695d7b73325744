using System.Text;
using Rondo.Api.Objects;

namespace Rondo.Ingest.Sources;

/// <summary>A request for a source. Not a record, so that printing one shows no credential.</summary>
internal sealed class RemoteSource(Uri address, string shown, IReadOnlyList<(string Name, string Value)> headers)
{
    public Uri Address { get; } = address;

    /// <summary>What messages call it.</summary>
    public string Shown { get; } = shown;

    /// <summary>Sent only to the origin of <see cref="Address"/>.</summary>
    public IReadOnlyList<(string Name, string Value)> Headers { get; } = headers;

    /// <summary>Null for a local source.</summary>
    public static RemoteSource? For(SourceSpec spec, IngestRequest request) => spec switch
    {
        _ when HiddenValues.AreIn(spec) => throw new IngestException(
            "SourceNotFound", "the archive keeps no credentials, so a part of this restored source is missing; give it again in full"),
        { Url: not null } => ForUrl(spec, new(request.SecretsRoot)),
        { S3: { } s3 } => S3Requests.For(s3, spec.CredentialsSecret, new(request.SecretsRoot)),
        _ => null,
    };

    /// <summary>A request for an address that this source leads to. Only its own origin gets its headers.</summary>
    public RemoteSource Following(Uri next)
    {
        if (next.Scheme != "https" && (next.Scheme, Address.Scheme) != ("http", "http"))
        {
            throw new IngestException("SourceNotAllowed", $"{Shown} leads away from {Address.Scheme.ToUpperInvariant()}");
        }

        var sameOrigin = (next.Scheme, next.IdnHost, next.Port) == (Address.Scheme, Address.IdnHost, Address.Port);
        return new(next, Shown, sameOrigin ? Headers : []);
    }

    /// <summary>The user information and the query may each hold a credential.</summary>
    public static string Show(Uri address) =>
        address.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.SafeUnescaped);

    private static RemoteSource ForUrl(SourceSpec spec, SecretStore secrets)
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

        return new(address, spec.FileName ?? Show(address), headers);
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
