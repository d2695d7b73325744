using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Rondo.Api.Objects;

namespace Rondo.Media.Ingest;

/// <summary>
/// Ties stored data to the spec that it was made from. A changed fingerprint ingests the object again, so the form
/// below is fixed, and a new field may add to it only when it is set.
/// </summary>
internal static class IngestFingerprint
{
    private const int HashBytes = 16;

    /// <summary>What signed URLs of S3, CloudFront, Google Cloud Storage and Azure carry; renewing one changes no bytes.</summary>
    private static readonly string[] SigningParameters =
    [
        "awsaccesskeyid", "googleaccessid", "signature", "expires", "policy", "key-pair-id",
        "token", "access_token", "sig", "se", "st",
    ];

    public static string Of(MediaObjectSpec spec, TimeSpan chunkDuration)
    {
        var text = new StringBuilder();
        void Add(string name, object? value)
        {
            if (value is not null && Convert.ToString(value, CultureInfo.InvariantCulture) is { } written)
            {
                text.Append(CultureInfo.InvariantCulture, $"{name}={written.Length}:{written}\n");
            }
        }

        void AddSource(SourceSpec? source)
        {
            Add("url", source?.Url is { } url ? WithoutCredentials(url) : null);
            Add("path", source?.Path);
            Add("claim", source?.Claim is { } claim ? $"{claim.Name}/{claim.Path}" : null);
            Add("s3", source?.S3 is { } s3 ? $"{s3.Endpoint?.TrimEnd('/')}/{s3.Bucket}/{s3.Key}" : null);
        }

        Add("chunkMilliseconds", (long)Math.Round(chunkDuration.TotalMilliseconds));
        AddSource(spec.Source);
        foreach (var rendition in spec.Renditions ?? [])
        {
            Add("rendition", rendition.Height);
            Add("bitrate", rendition.Bitrate?.Value);
        }

        foreach (var subtitle in spec.Subtitles ?? [])
        {
            Add("subtitle", subtitle.Language ?? "");
            AddSource(subtitle.Source);
            Add("name", subtitle.Name);
            Add("encoding", subtitle.Encoding);
        }

        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text.ToString())).AsSpan(0, HashBytes));
    }

    /// <summary>Works on the text, because what <see cref="Uri"/> makes of it may change with the runtime.</summary>
    private static string WithoutCredentials(string url)
    {
        var parts = url.Split('#')[0].Split('?', 2);
        var steps = parts[0].Split('/');
        if (steps.Length > 2)
        {
            // In scheme://user:password@host/path, the third step holds the user information.
            steps[2] = steps[2][(steps[2].LastIndexOf('@') + 1)..];
        }

        var query = parts.Skip(1)
            .SelectMany(text => text.Split('&'))
            .Where(pair => !IsSigning(pair.Split('=')[0].ToLowerInvariant()));
        return $"{string.Join('/', steps)}?{string.Join('&', query)}";
    }

    private static bool IsSigning(string name) => SigningParameters.Contains(name)
        || name.StartsWith("x-amz-", StringComparison.Ordinal) || name.StartsWith("x-goog-", StringComparison.Ordinal);
}
