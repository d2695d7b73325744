using Amazon;
using Amazon.Runtime;
using Amazon.S3;

namespace Rondo.Ingest.Sources;

/// <summary>Sets up the AWS SDK for Amazon S3 and for compatible storage.</summary>
internal static class S3Clients
{
    private const string DefaultRegion = "us-east-1";

    /// <summary>The client connects only to addresses that the guard allows.</summary>
    public static AmazonS3Client Create(string? region, string? endpoint, AWSCredentials credentials)
    {
        var config = new AmazonS3Config
        {
            HttpClientFactory = new GuardedHttp(),
            MaxErrorRetry = 2,

            // Many compatible stores refuse the SDK's default checksums, or store them as a part of the data. Rondo has its own.
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };
        if (endpoint is null)
        {
            config.RegionEndpoint = RegionEndpoint.GetBySystemName(region ?? DefaultRegion);
        }
        else
        {
            config.ServiceURL = endpoint;
            config.AuthenticationRegion = region ?? DefaultRegion;
            config.ForcePathStyle = true;
        }

        return new(credentials, config);
    }

    /// <param name="find">Gives an entry of a Secret or of the environment; null when there is none.</param>
    /// <returns>Null when one of the two keys is missing.</returns>
    public static AWSCredentials? KeysIn(Func<string, string?> find)
    {
        if (find("AWS_ACCESS_KEY_ID") is not { Length: > 0 } id || find("AWS_SECRET_ACCESS_KEY") is not { Length: > 0 } key)
        {
            return null;
        }

        return find("AWS_SESSION_TOKEN") is { Length: > 0 } token
            ? new SessionAWSCredentials(id, key, token)
            : new BasicAWSCredentials(id, key);
    }

    /// <summary>
    /// Null when the pod has none. The SDK's own search is not used, since it ends at the host's metadata service, whose role is not
    /// the pod's to take.
    /// </summary>
    public static AWSCredentials? PodRole()
    {
        static bool IsSet(string variable) => Environment.GetEnvironmentVariable(variable) is { Length: > 0 };

        if (IsSet("AWS_WEB_IDENTITY_TOKEN_FILE"))
        {
            return AssumeRoleWithWebIdentityCredentials.FromEnvironmentVariables();
        }

        return IsSet("AWS_CONTAINER_CREDENTIALS_FULL_URI") || IsSet("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI")
            ? new GenericContainerCredentials()
            : null;
    }

    private sealed class GuardedHttp : HttpClientFactory
    {
        public override HttpClient CreateHttpClient(IClientConfig clientConfig) => new(new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = false,
            ConnectCallback = GuardedConnection.OpenAsync,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        })
        {
            Timeout = Timeout.InfiniteTimeSpan,
        };

        public override string GetConfigUniqueString(IClientConfig clientConfig) => nameof(GuardedHttp);
    }
}
