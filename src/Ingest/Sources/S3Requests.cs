using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using Rondo.Api.Objects;

namespace Rondo.Ingest.Sources;

/// <summary>
/// Has the AWS SDK sign the address of a source, which is then fetched like any other: guarded, and resumed if it breaks.
/// </summary>
internal static class S3Requests
{
    private static readonly TimeSpan ValidFor = TimeSpan.FromHours(12);

    public static RemoteSource For(S3Source source, string? secret, SecretStore secrets)
    {
        var endpoint = source.Endpoint is null ? null : RemoteSource.ParseAddress(source.Endpoint, "endpoint");

        // The pod's role is for Amazon only. Whoever writes an object's spec must not get its token sent to a server of their own.
        var credentials = secret is null
            ? (endpoint is null ? S3Clients.PodRole() : null)
            : S3Clients.KeysIn(key => secrets.Find(secret, key))
                ?? throw SecretStore.Missing(secret, "the keys AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
        try
        {
            // The SDK gives an address only with a signature, so a public object gets one that is then dropped.
            using var client = S3Clients.Create(source.Region, source.Endpoint, credentials ?? new BasicAWSCredentials("none", "none"));
            var signed = new Uri(client.GetPreSignedURL(new GetPreSignedUrlRequest
            {
                BucketName = source.Bucket,
                Key = source.Key,
                Expires = DateTime.UtcNow + ValidFor,
                Protocol = endpoint?.Scheme == "http" ? Protocol.HTTP : Protocol.HTTPS,
            }));
            return new(credentials is null ? new(signed.GetLeftPart(UriPartial.Path)) : signed, $"s3://{source.Bucket}/{source.Key}", []);
        }
        catch (Exception error) when (error is AmazonClientException or AmazonServiceException)
        {
            throw new IngestException("SourceForbidden", $"s3://{source.Bucket}/{source.Key} cannot be signed for: {error.Message}");
        }
    }
}
