using System.ComponentModel;
using System.Text.Json;
using Rondo.Api.Objects;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public enum JwtAlgorithm
{
    RS256,
    ES256,
    HS256,
}

public sealed record SigningSpec
{
    [Description("A Secret in the same namespace. Each entry is a key, and a URL signed with any of them plays.")]
    [Bounds(1, 253)]
    public required string SecretName { get; init; }

    [Description("Also takes links that another platform has made, as JSON Web Tokens.")]
    public JwtSpec? Jwt { get; init; }
}

[Rule("has(self.secretName) != has(self.jwksUrl)", "give exactly one of secretName and jwksUrl")]
[Rule("!has(self.jwksUrl) || self.algorithm != 'HS256'", "a key for HS256 is secret, so give it by secretName")]
public sealed record JwtSpec
{
    /// <summary>Whoever can change what such an address answers can let anyone in.</summary>
    internal const string TrustedUrl = @"^(https://[^ ]+|http://(localhost|127\.0\.0\.1)(:[0-9]+)?(/[^ ]*)?)$";

    [Description("What a token's aud claim must be.")]
    [Bounds(1, 512)]
    public required string Audience { get; init; }

    [Description("What its iss claim must be. Left out: anything.")]
    [Bounds(1, 512)]
    public string? Issuer { get; init; }

    [Description("The one algorithm that is taken.")]
    public JwtAlgorithm Algorithm { get; init; }

    [Description("A Secret whose entries are public keys in PEM or, for HS256, shared keys of at least 32 bytes.")]
    [Pattern(SourceSpec.NamePattern)]
    [Bounds(1, 253)]
    public string? SecretName { get; init; }

    [Description("Where the platform publishes its keys. It must be HTTPS, or on loopback.")]
    [Pattern(TrustedUrl)]
    [Bounds(1, 2048)]
    public string? JwksUrl { get; init; }
}

[Rule("has(self.readers) || has(self.writers)", "give readers or writers, or nobody can sign in")]
public sealed record SignInSpec
{
    internal const string SecretKey = "clientSecret";

    [Description("The OpenID Connect provider. It must be HTTPS, or on loopback.")]
    [Pattern(JwtSpec.TrustedUrl)]
    [Bounds(1, 2048)]
    public required string Issuer { get; init; }

    [Description("The name under which the provider knows the console.")]
    [Bounds(1, 512)]
    public required string ClientId { get; init; }

    [Description("A Secret with the entry clientSecret. Left out: a public client.")]
    [Pattern(SourceSpec.NamePattern)]
    [Bounds(1, 253)]
    public string? SecretName { get; init; }

    [Description("Scopes to ask for, beside openid, profile and email.")]
    [Bounds(0, 16)]
    public IReadOnlyList<string>? Scopes { get; init; }

    [Description("The claim that decides what a person may do.")]
    [Bounds(1, 256)]
    public string Claim { get; init; } = "groups";

    [Description("Values of that claim which may read.")]
    [Bounds(1, 256)]
    public IReadOnlyList<string>? Readers { get; init; }

    [Description("Values of that claim which may change things too.")]
    [Bounds(1, 256)]
    public IReadOnlyList<string>? Writers { get; init; }

    [Description("Where people reach the console. The provider sends them back to /signed-in there. Left out: the address that they used.")]
    [Pattern("^https?://[^?#\"<> ]+$")]
    [Bounds(1, 512)]
    public string? ConsoleUrl { get; init; }
}

public sealed record RecordsSpec
{
    [Description("How long the records of views and of changes are kept. With 0s there are none.")]
    [Bounds(0, 3650 * 86400)]
    public Duration KeepFor { get; init; } = new(TimeSpan.FromDays(180));

    [Description("The size of their claim. A million views take about 1 GB. To change it later, edit the claim. Kubernetes only.")]
    [Bounds(1e6, 1e15)]
    public Quantity Size { get; init; } = new(2L << 30);

    [Description("Its StorageClass. Left out: the default class. Kubernetes only.")]
    [Bounds(1, 253)]
    public string? StorageClassName { get; init; }

    [Description(PodTemplates.Description)]
    public JsonElement? PodTemplate { get; init; }
}
