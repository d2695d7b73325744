using System.Security.Cryptography;
using System.Text.Json;
using Google.Protobuf;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Core.Viewers;
using Rondo.Nodes;
using Rondo.Nodes.Interface.Access;
using Rondo.Protocol;

namespace Rondo.Sidecar.Access;

/// <summary>Checks the JSON Web Tokens that another platform makes as links. Only the spec decides the algorithm and the keys.</summary>
internal sealed class PlatformTokens(TimeProvider time)
{
    private const int MaxLength = 4096;

    /// <summary>The platform's clock may be ahead.</summary>
    private static readonly TimeSpan Skew = TimeSpan.FromMinutes(1);

    private readonly JsonWebTokenHandler _handler = new() { MaximumTokenSizeInBytes = MaxLength };
    private readonly PublishedKeys _published = new(time);
    private SecretKeys? _secret;

    /// <summary>Its expiry is left to the <see cref="Gatekeeper"/>, which lets those finish who came in time.</summary>
    public async Task<Pass> ReadAsync(string text, string name, ClusterMap map, JwtSpec spec)
    {
        var token = Parse(text);
        if (token.Alg != $"{spec.Algorithm}")
        {
            throw Refusal($"is not signed with {spec.Algorithm}");
        }

        var result = await _handler.ValidateTokenAsync(token, new()
        {
            ValidAlgorithms = [$"{spec.Algorithm}"],
            IssuerSigningKeys = spec.JwksUrl is { } url ? await _published.GetAsync(url, token.Kid) : KeysIn(map.Cluster, spec.Algorithm),
            ValidAudience = spec.Audience,
            IgnoreTrailingSlashWhenValidatingAudience = false,
            ValidateIssuer = spec.Issuer is not null,
            ValidIssuer = spec.Issuer,
            LifetimeValidator = (notBefore, expires, _, _) => expires is not null && !(notBefore > time.GetUtcNow().UtcDateTime + Skew),
        });
        if (!result.IsValid)
        {
            throw Refusal(result.Exception switch
            {
                SecurityTokenInvalidAudienceException => "is for another audience",
                SecurityTokenInvalidIssuerException => "is from another issuer",
                SecurityTokenInvalidLifetimeException => "has no exp, or is not valid yet",
                _ => "is not signed with a key that this cluster knows",
            });
        }

        RequireScope(token, name, map);
        var key = spec.JwksUrl is null ? Pass.JwtKey + token.SigningKey?.KeyId : Pass.JwksKey;
        var expires = DateTimeOffset.FromUnixTimeSeconds(Math.Min(new DateTimeOffset(token.ValidTo).ToUnixTimeSeconds(), uint.MaxValue));
        return new(key, expires, PermitOf(token));
    }

    private static ViewerException Refusal(string why) => ViewerException.Forbidden($"The token {why}.");

    private static string? Claim(JsonWebToken token, string name) => token.TryGetClaim(name, out var claim) ? claim.Value : null;

    /// <summary>An empty collection would include everything, and is more likely a slip than meant.</summary>
    private static void RequireScope(JsonWebToken token, string name, ClusterMap map)
    {
        var isCovered = (Claim(token, "object"), CollectionPaths.Plain(Claim(token, "collection"))) switch
        {
            ({ } only, "") => only == name,
            (null, { Length: > 0 } outer) => CollectionPaths.Includes(outer, map.Objects.GetValueOrDefault(name)?.Collection ?? ""),
            _ => throw Refusal("must have either the claim object or the claim collection"),
        };
        if (!isCovered)
        {
            throw Refusal("is not for this video");
        }
    }

    /// <summary>The signature is no part of the link's id, since another can be made from it that is as valid.</summary>
    private static Permit PermitOf(JsonWebToken token)
    {
        var person = Claim(token, "sub");
        if (person is not null && !Permit.IsPerson(person))
        {
            throw Refusal($"must have a sub of 1 to {Permit.MaxPersonLength} characters, or none");
        }

        var streams = ushort.TryParse(Claim(token, "maxStreams") ?? "0", out var limit) && (limit == 0 || person is not null)
            ? limit
            : throw Refusal("must have a whole number as maxStreams, and a sub with it");
        var viewerClass = Permit.ClassNamed(Claim(token, "class")) ?? throw Refusal("must have Normal or High as its class");
        return new(OwnLinks.IdOf($"{token.EncodedHeader}.{token.EncodedPayload}"), person ?? "", streams, viewerClass);
    }

    /// <summary>Null for an entry that is no key of this kind.</summary>
    private static SecurityKey? KeyOf(string name, ByteString entry, JwtAlgorithm algorithm)
    {
        try
        {
            return algorithm switch
            {
                JwtAlgorithm.HS256 => new SymmetricSecurityKey(entry.Span.TrimEnd("\r\n"u8).ToArray()) { KeyId = name },
                JwtAlgorithm.RS256 => new RsaSecurityKey(Imported(RSA.Create())) { KeyId = name },
                _ => new ECDsaSecurityKey(Imported(ECDsa.Create())) { KeyId = name },
            };
        }
        catch (Exception error) when (error is ArgumentException or CryptographicException)
        {
            return null;
        }

        T Imported<T>(T key)
            where T : AsymmetricAlgorithm
        {
            key.ImportFromPem(entry.ToStringUtf8());
            return key;
        }
    }

    private JsonWebToken Parse(string text)
    {
        try
        {
            return _handler.ReadJsonWebToken(text);
        }
        catch (Exception error) when (error is ArgumentException or JsonException or FormatException)
        {
            throw Refusal($"is not a JWT of up to {MaxLength} characters");
        }
    }

    private List<SecurityKey> KeysIn(ClusterRecord cluster, JwtAlgorithm algorithm)
    {
        if (_secret is not { } known || !ReferenceEquals(known.Cluster, cluster))
        {
            known = new(cluster, [.. cluster.JwtKeys.Select(entry => KeyOf(entry.Key, entry.Value, algorithm)).OfType<SecurityKey>()]);
            _secret = known;
        }

        return known.Keys.Count > 0 ? known.Keys : throw Refusal($"cannot be checked, since the Secret has no key for {algorithm}");
    }

    private sealed record SecretKeys(ClusterRecord Cluster, List<SecurityKey> Keys);
}
