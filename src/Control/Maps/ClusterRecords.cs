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
            RecordsUrl = inputs.RecordsUrl ?? "",
            Receiver = inputs.Receiver,
            SigningKeys = { EntriesOf(spec.Playback.Signing?.SecretName, ByteString.CopyFrom) },
            JwtKeys = { EntriesOf(spec.Playback.Signing?.Jwt?.SecretName, ByteString.CopyFrom) },
            ArchiveLogin = { EntriesOf(spec.Archive?.CredentialsSecret, TextOf) },
            ClientSecret = EntriesOf(spec.Api?.SignIn?.SecretName, TextOf).GetValueOrDefault(SignInSpec.SecretKey, ""),
        };
        foreach (var (digest, apiToken) in ApiTokens.Of(spec.Api, inputs.SecretNamed))
        {
            record.ApiTokens[digest] = apiToken.MayChange;
            record.ApiTokenNames[digest] = apiToken.Name;
        }

        return record;

        Dictionary<string, T> EntriesOf<T>(string? secret, Func<byte[], T> read) =>
            inputs.SecretNamed(secret)?.ToDictionary(entry => entry.Key, entry => read(entry.Value)) ?? [];
    }

    private static string TextOf(byte[] entry) => Encoding.UTF8.GetString(entry).Trim();
}
