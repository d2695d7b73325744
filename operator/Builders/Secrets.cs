using System.Text;
using System.Text.Json;
using Rondo.Api.Clusters;
using Rondo.Protocol.Transport;

namespace Rondo.Operator.Builders;

/// <summary>A cluster's keys, split over two Secrets so that no pod can authenticate as the operator.</summary>
internal static class Secrets
{
    private const string KeysFile = "keys.json";

    public static V1Secret Control(MediaCluster cluster, ClusterSecrets keys) => new()
    {
        Metadata = Names.Owned(cluster, Names.ControlSecret(cluster)),
        Data = new Dictionary<string, byte[]> { [KeysFile] = Encoding.UTF8.GetBytes(keys.ToJson()) },
    };

    public static V1Secret Node(MediaCluster cluster, ClusterSecrets keys) => new()
    {
        Metadata = Names.Owned(cluster, Names.NodeSecret(cluster)),
        Type = "kubernetes.io/tls",
        Data = keys.Node.Files().ToDictionary(file => file.Name, file => Encoding.UTF8.GetBytes(file.Text)),
    };

    /// <returns>Null if the Secret is absent or damaged.</returns>
    public static ClusterSecrets? Read(V1Secret? control)
    {
        try
        {
            return control?.Data?.TryGetValue(KeysFile, out var json) == true
                ? ClusterSecrets.FromJson(Encoding.UTF8.GetString(json))
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
