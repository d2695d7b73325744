using System.Security.Cryptography;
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
        Data = new Dictionary<string, byte[]>(keys.Node.Files().ToDictionary(file => file.Name, file => Encoding.UTF8.GetBytes(file.Text)))
        {
            [PeerSettings.StreamKeyFile] = keys.StreamKey,
        },
    };

    public static V1Secret Admin(MediaCluster cluster, string token) => new()
    {
        Metadata = Names.Owned(cluster, Names.AdminSecret(cluster)),
        Data = new Dictionary<string, byte[]> { [ApiTokens.AdminKey] = Encoding.UTF8.GetBytes(token) },
    };

    /// <summary>Keys that the running nodes can go on with, for when the control Secret is lost.</summary>
    /// <returns>Null if the nodes' Secret is absent or damaged too.</returns>
    public static ClusterSecrets? Recover(V1Secret? nodes, DateTimeOffset now)
    {
        var data = nodes?.Data?.AsReadOnly();
        string Text(string file) => Encoding.UTF8.GetString(data?.GetValueOrDefault(file) ?? []);

        var files = new CredentialFiles(
            Text(CredentialFiles.AuthoritiesFile), Text(CredentialFiles.CertificateFile), Text(CredentialFiles.KeyFile));
        try
        {
            return ClusterSecrets.Recover(files, data?.GetValueOrDefault(PeerSettings.StreamKeyFile), now);
        }
        catch (CryptographicException)
        {
            return null;
        }
    }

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
