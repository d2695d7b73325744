using System.Text;
using Rondo.Api.Clusters;
using Rondo.Operator.Builders;
using Rondo.Operator.Runtime;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Operator.Clusters;

/// <summary>Issues and renews one cluster's credentials.</summary>
internal sealed class KeyKeeper(OperatorContext context, PartWriter parts)
{
    private ClusterSecrets? _keys;
    private NodeCredentials? _credentials;

    /// <summary>When the certificates in use expire. Null until there are keys; do not read the other properties before then.</summary>
    public DateTimeOffset? Expires => _keys?.Current.Expires;

    public byte[] StreamKey => _keys!.StreamKey;

    /// <summary>The client certificate that the operator presents to the nodes.</summary>
    public NodeCredentials Credentials => _credentials!;

    /// <summary>Null until its Secret has been written.</summary>
    public string? AdminToken { get; private set; }

    /// <summary>The Secret decides, so that deleting it, or writing another token into it, ends a token that has leaked.</summary>
    public async Task EnsureAdminTokenAsync(MediaCluster cluster, CancellationToken cancel)
    {
        var key = new ResourceKey(cluster.Namespace(), Names.AdminSecret(cluster));
        var secret = context.Caches.Of<V1Secret>()[key] ?? await context.Client.GetAsync<V1Secret>(key, cancel);
        var stored = secret?.Data?.AsReadOnly().GetValueOrDefault(ApiTokens.AdminKey) ?? [];
        var token = ApiTokens.AdminOrNew(Encoding.UTF8.GetString(stored));
        await parts.ApplyAsync(cluster, Secrets.Admin(cluster, token), cancel);
        AdminToken = token;
    }

    public async Task EnsureAsync(MediaCluster cluster, CancellationToken cancel)
    {
        // Keys in memory take precedence over the Secret, so that deleting or damaging the Secret cuts off no node.
        var stored = _keys ?? await ReadAsync(cluster, cancel);
        var keys = ClusterSecrets.Advance(stored, context.Time.GetUtcNow());
        await parts.ApplyAsync(cluster, Secrets.Control(cluster, keys), cancel);
        if (!ReferenceEquals(keys, _keys))
        {
            _keys = keys;
            _credentials = new(keys.Control);
        }

        if (stored is not null && !ReferenceEquals(keys, stored))
        {
            context.Events.Publish(cluster, "RenewingAuthority", keys switch
            {
                { Next: not null } => "Nodes now trust the next certificate authority as well",
                { RetiredAuthority: not null } => "Nodes now use certificates from the new authority",
                _ => "Nodes now trust only the new certificate authority",
            });
        }

        await parts.ApplyAsync(cluster, Secrets.Node(cluster, keys), cancel);
    }

    private async Task<ClusterSecrets?> ReadAsync(MediaCluster cluster, CancellationToken cancel)
    {
        var control = Names.ControlSecret(cluster);
        if (Secrets.Read(await context.Client.GetAsync<V1Secret>(new(cluster.Namespace(), control), cancel)) is { } stored)
        {
            return stored;
        }

        var nodes = await context.Client.GetAsync<V1Secret>(new(cluster.Namespace(), Names.NodeSecret(cluster)), cancel);
        var recovered = Secrets.Recover(nodes, context.Time.GetUtcNow());
        if (recovered is not null || context.Caches.PartsOf<V1Pod>(cluster, Names.Of(Role.Interface)).Any())
        {
            var effect = recovered is not null && nodes!.Data.ContainsKey(PeerSettings.StreamKeyFile)
                ? "Viewers play on, and the operator reaches the nodes again once their mounted Secret is updated"
                : "The stream key is lost with it, so viewers who are playing must open their titles again";
            context.Events.Publish(cluster, "KeysLost", $"Secret {control} was lost, and is made anew. {effect}", warning: true);
        }

        return recovered;
    }
}
