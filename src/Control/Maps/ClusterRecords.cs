using System.Text;
using Google.Protobuf;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Protocol;

namespace Rondo.Control.Maps;

/// <summary>Makes the part of the map that is about the whole cluster.</summary>
internal static class ClusterRecords
{
    public static ClusterRecord ToRecord(this ClusterInputs inputs)
    {
        var spec = inputs.Spec;
        var record = new ClusterRecord
        {
            Name = inputs.Name,
            SpecJson = ApiJson.Write(spec),
            Members = { inputs.Members },
            StreamKey = ByteString.CopyFrom(inputs.StreamKey.Span),
            AdminToken = inputs.AdminToken is { } token ? ApiTokens.DigestOf(token) : "",
            ChangesUrl = inputs.ChangesUrl ?? "",
            UploadsUrl = inputs.UploadsUrl ?? "",
        };
        foreach (var (name, key) in inputs.SecretNamed(spec.Playback.Signing?.SecretName) ?? new Dictionary<string, byte[]>())
        {
            record.SigningKeys[name] = ByteString.CopyFrom(key);
        }

        foreach (var (name, value) in inputs.SecretNamed(spec.Archive?.CredentialsSecret) ?? new Dictionary<string, byte[]>())
        {
            record.ArchiveLogin[name] = Encoding.UTF8.GetString(value).Trim();
        }

        record.ApiTokens.Add(ApiTokens.Of(spec.Api, inputs.SecretNamed));
        return record;
    }
}
