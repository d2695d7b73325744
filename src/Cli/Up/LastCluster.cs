using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Cli.Workspaces;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;

namespace Rondo.Cli.Up;

/// <summary>
/// The spec and signing keys that a data folder last ran with. Without them, a start that lacks the MediaCluster would turn signing
/// off and move everything onto the default nodes.
/// </summary>
internal sealed class LastCluster(ClusterRecord record)
{
    private readonly MediaClusterSpec _spec = ApiJson.Read<MediaClusterSpec>(record.SpecJson);

    /// <summary>Reads them from the nodes' maps, which every release has kept. Null when they were the defaults.</summary>
    public static LastCluster? Of(DataFolder data)
    {
        var map = Directory.EnumerateDirectories(data.Root).Select(folder => new MapFile(folder).Load()).MaxBy(found => found.Number);
        var last = map is { Number: > 0 } ? new LastCluster(map.Cluster) : null;
        return last is null || ApiJson.Write(last._spec) == ApiJson.Write(new MediaClusterSpec()) ? null : last;
    }

    /// <summary>Gives a workspace that declares no MediaCluster this one.</summary>
    public Workspace Complete(Workspace workspace)
    {
        if (workspace.DeclaresCluster)
        {
            return workspace;
        }

        var secrets = workspace.Secrets.ToDictionary();
        if (_spec.Playback.Signing is { } signing)
        {
            secrets.TryAdd(signing.SecretName, record.SigningKeys.ToDictionary(key => key.Key, key => key.Value.ToByteArray()));
        }

        if (_spec.Playback.Signing?.Jwt?.SecretName is { } jwtKeys)
        {
            secrets.TryAdd(jwtKeys, record.JwtKeys.ToDictionary(key => key.Key, key => key.Value.ToByteArray()));
        }

        return workspace with
        {
            Cluster = workspace.Cluster with { Spec = _spec },
            Secrets = secrets,
            Notices = [.. workspace.Notices, "No manifest has a MediaCluster, so the cluster keeps its last spec and signing keys."],
        };
    }
}
