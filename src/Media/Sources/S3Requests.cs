using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Rondo.Api.Objects;

namespace Rondo.Media.Sources;

/// <summary>
/// Signs a GET for S3 with Signature Version 4. The AWS SDK is not used because it makes connections of its own, the
/// instance metadata service among them, which the address guard would not see.
/// </summary>
internal static class S3Requests
{
    private const string Algorithm = "AWS4-HMAC-SHA256";

    public static RemoteSource For(S3Source source, string? secret, SecretStore secrets, DateTimeOffset now)
    {
        var region = source.Region ?? "us-east-1";
        var key = string.Join('/', source.Key.Split('/').Select(Uri.EscapeDataString));
        var address = RemoteSource.ParseAddress($"{BucketUrl(source, region)}/{key}", "endpoint");
        return new(
            address, $"s3://{source.Bucket}/{source.Key}", secret is null ? [] : Sign(address, region, secret, secrets, now));
    }

    private static string BucketUrl(S3Source source, string region)
    {
        if (source.Endpoint is { } endpoint)
        {
            return $"{endpoint.TrimEnd('/')}/{source.Bucket}";
        }

        // Amazon's certificate does not cover a host name made from a bucket with dots.
        return source.Bucket.Contains('.', StringComparison.Ordinal)
            ? $"https://s3.{region}.amazonaws.com/{source.Bucket}"
            : $"https://{source.Bucket}.s3.{region}.amazonaws.com";
    }

    private static List<(string, string)> Sign(Uri address, string region, string secret, SecretStore secrets, DateTimeOffset now)
    {
        var moment = now.UtcDateTime.ToString("yyyyMMdd'T'HHmmss'Z'", CultureInfo.InvariantCulture);
        List<(string Name, string Value)> headers =
            [("host", address.Authority), ("x-amz-content-sha256", Hash("")), ("x-amz-date", moment)];
        if (secrets.Find(secret, "AWS_SESSION_TOKEN") is { Length: > 0 } token)
        {
            headers.Add(("x-amz-security-token", token));
        }

        var names = string.Join(';', headers.Select(header => header.Name));
        var headerLines = string.Concat(headers.Select(header => $"{header.Name}:{header.Value}\n"));
        var canonical = $"GET\n{address.AbsolutePath}\n\n{headerLines}\n{names}\n{Hash("")}";
        var date = moment[.."yyyyMMdd".Length];
        string[] scope = [date, region, "s3", "aws4_request"];
        var toSign = $"{Algorithm}\n{moment}\n{string.Join('/', scope)}\n{Hash(canonical)}";

        // The signing key is derived from the secret through each part of the scope in turn.
        var key = Encoding.UTF8.GetBytes("AWS4" + secrets.Read(secret, "AWS_SECRET_ACCESS_KEY"));
        foreach (var part in scope)
        {
            key = HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(part));
        }

        var signature = HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(toSign));
        var credential = $"{secrets.Read(secret, "AWS_ACCESS_KEY_ID")}/{string.Join('/', scope)}";
        var proof = $"Credential={credential}, SignedHeaders={names}, Signature={Convert.ToHexStringLower(signature)}";

        // The host header is signed, but the HTTP client adds it.
        return [.. headers.Skip(1), ("Authorization", $"{Algorithm} {proof}")];
    }

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
}
