using Rondo.Api.Objects;

namespace Rondo.Ingest;

/// <summary>Reduces an address to what decides which file it leads to, so that renewing a signature ingests nothing.</summary>
internal static class SourceAddresses
{
    /// <summary>Each service's signed URLs: the parameters by which they are known, and those that change when one is renewed.</summary>
    private static readonly (string[] KnownBy, string[] Renewed)[] Signatures =
    [
        // S3 and Google Cloud Storage, version 4. A name that ends in a dash stands for all that begin with it.
        (["x-amz-signature"], ["x-amz-", "expires"]),
        (["x-goog-signature"], ["x-goog-", "expires"]),

        // The same two, version 2.
        (["awsaccesskeyid", "signature"], ["awsaccesskeyid", "signature", "expires", "x-amz-"]),
        (["googleaccessid", "signature"], ["googleaccessid", "signature", "expires"]),

        // CloudFront.
        (["key-pair-id", "signature"], ["key-pair-id", "signature", "expires", "policy"]),

        // Azure's shared access signatures.
        (["sv", "sig"], ["sig", "se", "st"]),
    ];

    private static readonly string[] AnyToken = [.. Signatures.SelectMany(signature => signature.Renewed), "token", "access_token"];

    public static string WithoutSignature(string url)
    {
        var parts = UrlParts.Of(url);
        var names = parts.Query.Select(NameOf).ToHashSet();
        var known = Signatures.Where(signature => names.IsSupersetOf(signature.KnownBy));
        return Without(parts, [.. known.SelectMany(signature => signature.Renewed)]);
    }

    /// <summary>Also leaves out parameters that only look like a signature.</summary>
    public static string WithoutAnyToken(string url) => Without(UrlParts.Of(url), AnyToken);

    private static string Without(UrlParts parts, string[] names)
    {
        var query = parts.Query.Where(pair => !names.Any(name => Matches(NameOf(pair), name)));
        return $"{parts.Scheme}{parts.Location}?{string.Join('&', query)}";
    }

    private static bool Matches(string given, string name) =>
        name.EndsWith('-') ? given.StartsWith(name, StringComparison.Ordinal) : given == name;

    private static string NameOf(string pair) => pair.Split('=')[0].ToLowerInvariant();
}
