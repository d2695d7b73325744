using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Rondo.Protocol.Transport;

/// <summary>All that one authority signed. Its own key is thrown away, so nobody can sign more.</summary>
internal sealed record IssuedCredentials(CredentialFiles Node, CredentialFiles Control, DateTimeOffset Expires);

/// <summary>
/// A cluster's keys, kept by control alone. The authority is replaced in three steps, each given time to reach every
/// node: trust the next one, switch to its certificates, stop trusting the old one.
/// </summary>
internal sealed record ClusterSecrets(
    byte[] StreamKey, IssuedCredentials Current, IssuedCredentials? Next, string? RetiredAuthority, DateTimeOffset Changed)
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromDays(365);

    /// <summary>How long each step of a renewal is left to spread.</summary>
    public static readonly TimeSpan Overlap = TimeSpan.FromDays(1);

    /// <summary>For sidecars and ingest.</summary>
    [JsonIgnore]
    public CredentialFiles Node => Current.Node with { AuthoritiesPem = Trusted };

    [JsonIgnore]
    public CredentialFiles Control => Current.Control with { AuthoritiesPem = Trusted };

    /// <summary>When <see cref="Advance"/> next has something to do.</summary>
    [JsonIgnore]
    public DateTimeOffset NextStep =>
        Next is null && RetiredAuthority is null ? Current.Expires - (Lifetime / 3) : Changed + Overlap;

    private string Trusted => Current.Node.AuthoritiesPem + Next?.Node.AuthoritiesPem + RetiredAuthority;

    /// <summary>The secrets as they should be now: the same instance when no step is due, new ones for null.</summary>
    public static ClusterSecrets Advance(ClusterSecrets? secrets, DateTimeOffset now) => secrets switch
    {
        null => new(RandomNumberGenerator.GetBytes(32), Issue(now), null, null, now),
        _ when now >= secrets.Current.Expires => new(secrets.StreamKey, Issue(now), null, null, now),
        _ when now < secrets.NextStep => secrets,
        { Next: { } next } => new(secrets.StreamKey, next, null, secrets.Current.Node.AuthoritiesPem, now),
        { RetiredAuthority: not null } => secrets with { RetiredAuthority = null, Changed = now },
        _ => secrets with { Next = Issue(now), Changed = now },
    };

    /// <summary>
    /// New secrets for nodes that still have their old ones. The old authority stays trusted, and the nodes keep its certificate until
    /// all of them trust the new one, as in a renewal. Only control uses the new authority at once, since its old key is lost.
    /// </summary>
    /// <param name="streamKey">Null if that is lost too, which ends the streams that are playing.</param>
    public static ClusterSecrets Recover(CredentialFiles nodes, byte[]? streamKey, DateTimeOffset now)
    {
        var fresh = Advance(null, now);
        using var certificate = X509Certificate2.CreateFromPem(nodes.CertificatePem);
        var kept = new IssuedCredentials(nodes, fresh.Current.Control, certificate.NotAfter);
        return new(streamKey ?? fresh.StreamKey, kept, Next: fresh.Current, RetiredAuthority: null, now);
    }

    public static ClusterSecrets FromJson(string json) =>
        JsonSerializer.Deserialize<ClusterSecrets>(json, JsonSerializerOptions.Web) is { StreamKey: { }, Current: { } } read
            ? read
            : throw new JsonException("The cluster's secrets are incomplete.");

    public string ToJson() => JsonSerializer.Serialize(this, JsonSerializerOptions.Web);

    private static IssuedCredentials Issue(DateTimeOffset now)
    {
        var authority = ClusterAuthority.Create(now, Lifetime);
        return new(authority.Issue(NodeCredentials.NodeSubject), authority.Issue(NodeCredentials.ControlSubject), now + Lifetime);
    }
}
