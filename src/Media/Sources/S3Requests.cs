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

        // Amazon's certificate does not cover a host name made from a bucket with dots.
        var bucket = source.Endpoint is { } endpoint ? $"{endpoint.TrimEnd('/')}/{source.Bucket}"
            : source.Bucket.Contains('.', StringComparison.Ordinal) ? $"https://s3.{region}.amazonaws.com/{source.Bucket}"
            : $"https://{source.Bucket}.s3.{region}.amazonaws.com";
        var address = RemoteSource.ParseAddress($"{bucket}/{key}", "endpoint");
        return new(
            address, $"s3://{source.Bucket}/{source.Key}", secret is null ? [] : Sign(address, region, secret, secrets, now));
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
        var canonical =
            $"GET\n{address.AbsolutePath}\n\n{string.Concat(headers.Select(h => $"{h.Name}:{h.Value}\n"))}\n{names}\n{Hash("")}";
        string[] scope = [moment[..8], region, "s3", "aws4_request"];
        var signature = scope.Append($"{Algorithm}\n{moment}\n{string.Join('/', scope)}\n{Hash(canonical)}").Aggregate(
            Encoding.UTF8.GetBytes("AWS4" + secrets.Read(secret, "AWS_SECRET_ACCESS_KEY")),
            (key, text) => HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(text)));
        var credential = $"{secrets.Read(secret, "AWS_ACCESS_KEY_ID")}/{string.Join('/', scope)}";
        var proof = $"Credential={credential}, SignedHeaders={names}, Signature={Convert.ToHexStringLower(signature)}";
        return [.. headers.Skip(1), ("Authorization", $"{Algorithm} {proof}")];
    }

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
}
