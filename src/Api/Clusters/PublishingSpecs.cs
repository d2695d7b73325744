using System.ComponentModel;
using System.Text.Json;
using Rondo.Api.Objects;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public sealed record ApiSpec
{
    [Description("A Secret in the same namespace. Each entry is a token of at least 16 characters, which may change objects.")]
    [Pattern(SourceSpec.NamePattern)]
    [Bounds(1, 253)]
    public string? TokensSecret { get; init; }

    [Description("A Secret with tokens that may only read.")]
    [Pattern(SourceSpec.NamePattern)]
    [Bounds(1, 253)]
    public string? ReadOnlyTokensSecret { get; init; }

    [Description("Lets people sign in to the console with OpenID Connect.")]
    public SignInSpec? SignIn { get; init; }

    [Description("The Secrets that those tokens may name as a source's credentials. Left out: none.")]
    [Bounds(0, 64)]
    public IReadOnlyList<string>? SourceSecrets { get; init; }

    [Description("The volume that holds uploaded files for as long as their objects need them. Kubernetes only.")]
    public UploadsSpec? Uploads { get; init; }
}

public sealed record UploadsSpec
{
    [Description("The size of its claim. To change it later, edit the claim.")]
    [Bounds(1e6, 1e15)]
    public Quantity Size { get; init; } = new(20L << 30);

    [Description("Its StorageClass. Left out: the default class.")]
    [Bounds(1, 253)]
    public string? StorageClassName { get; init; }

    [Description(PodTemplates.Description)]
    public JsonElement? PodTemplate { get; init; }
}

public sealed record WebhookSpec
{
    [Description("Gets a POST for each notice, signed as the Standard Webhooks specification says.")]
    [Pattern("^https?://.+")]
    [Bounds(1, 2048)]
    public required string Url { get; init; }

    [Description("A Secret in the same namespace. Each entry is a key, and each notice is signed with all of them.")]
    [Pattern(SourceSpec.NamePattern)]
    [Bounds(1, 253)]
    public required string SecretName { get; init; }

    /// <summary>Chat services put their secret in the path.</summary>
    internal WebhookSpec WithHostOnly() => this with
    {
        Url = Uri.TryCreate(Url, UriKind.Absolute, out var url) ? $"{url.Scheme}://{url.Authority}/REDACTED" : "REDACTED",
    };
}
