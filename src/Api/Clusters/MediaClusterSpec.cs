using System.ComponentModel;
using Rondo.Api.Schema;

namespace Rondo.Api.Clusters;

[Rule("!has(self.layout.stripeFactor) || self.layout.stripeFactor <= self.storage.replicas",
    "layout.stripeFactor must not exceed storage.replicas")]
[Rule("!has(self.layout.copies) || self.layout.copies <= self.storage.replicas",
    "layout.copies must not exceed storage.replicas")]
[Rule("!has(self.network.rows) || !has(self.network.columns)"
    + " || self.network.rows * self.network.columns >= self.storage.replicas + self.interface.replicas + self.manager.replicas",
    "the mesh needs a place for every node: rows times columns must be at least the sum of the replicas")]
public sealed record MediaClusterSpec
{
    [Description("The nodes that hold the chunks.")]
    public StorageSpec Storage { get; init; } = new();

    [Description("The nodes that serve viewers.")]
    public InterfaceSpec Interface { get; init; } = new();

    [Description("The nodes that admit viewers.")]
    public ManagerSpec Manager { get; init; } = new();

    [Description("How objects are cut and striped, unless they say otherwise.")]
    public LayoutSpec Layout { get; init; } = new();

    [Description("How disk time is reserved.")]
    public AdmissionSpec Admission { get; init; } = new();

    [Description("How popular titles spare the storage nodes.")]
    public CacheSpec Cache { get; init; } = new();

    [Description("The links between nodes, and toward viewers.")]
    public NetworkSpec Network { get; init; } = new();

    [Description("Who may play, and how long they wait.")]
    public PlaybackSpec Playback { get; init; } = new();

    [Description("Who watched what, and who changed what.")]
    public RecordsSpec Records { get; init; } = new();

    [Description("How long data outlives its object.")]
    public DeletionSpec Deletion { get; init; } = new();

    [Description("A bucket that keeps a copy of every title, so that the library can be larger than the disks and outlive them.")]
    public ArchiveSpec? Archive { get; init; }

    [Description("Tokens for the publishing API, beside the admin token that every cluster has, and a volume for uploads.")]
    public ApiSpec? Api { get; init; }

    [Description("Where to say that an object has become Ready or Failed.")]
    public WebhookSpec? Webhook { get; init; }

    [Description("Adds nodes when reservations run high or space runs low. Kubernetes only.")]
    public AutoscalingSpec? Autoscaling { get; init; }

    [Description("The image of the nodes and of ingest. Left out: the operator's own, so they upgrade with it. Kubernetes only.")]
    [Bounds(1, 512)]
    public string? Image { get; init; }

    [Description("The processes or Jobs that ingest objects.")]
    public IngestJobSpec? Ingest { get; init; }

    [Description("A pod that takes live feeds, with a Service of its own. Kubernetes only: rondo up always takes them.")]
    public ReceiverSpec? Live { get; init; }

    [Description("The Service that viewers reach, which has the cluster's name. Kubernetes only.")]
    public ServiceSpec Service { get; init; } = new();

    [Description("An Ingress in front of that Service. Kubernetes only.")]
    public IngressSpec? Ingress { get; init; }

    [Description("A NetworkPolicy that leaves only the viewer port open to all. Kubernetes only.")]
    public NetworkPolicySpec? NetworkPolicy { get; init; }

    /// <summary>Without a final slash; null when the spec does not say.</summary>
    internal string? ViewerUrl =>
        Playback.PublicUrl?.TrimEnd('/') ?? (Ingress is null ? null : $"http{(Ingress.TlsSecretName is null ? "" : "s")}://{Ingress.Host}");

    /// <summary>The Secrets whose entries the cluster itself uses. No source may name one.</summary>
    internal IEnumerable<string> SecretNames => new[]
    {
        Playback.Signing?.SecretName, Playback.Signing?.Jwt?.SecretName, Webhook?.SecretName,
        Api?.TokensSecret, Api?.ReadOnlyTokensSecret, Api?.SignIn?.SecretName,
    }.OfType<string>();

    /// <summary>Those, and the archive's, which a source in the same store may share.</summary>
    internal IEnumerable<string> AllSecretNames => Archive?.CredentialsSecret is { } login ? SecretNames.Append(login) : SecretNames;
}
