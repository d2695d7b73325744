using Rondo.Core.Viewers;

namespace Rondo.Nodes.Interface.Access;

/// <summary>A link that was made for this object by someone who may. It may still have expired, or have been revoked.</summary>
/// <param name="KeyName">The key that signed it, whose removal ends its streams.</param>
internal sealed record Pass(string KeyName, DateTimeOffset Expires, Permit Permit)
{
    /// <summary>The names of a platform's keys start with one of these. No entry of a Secret has a slash.</summary>
    public const string JwtKey = "jwt/";
    public const string JwksKey = "jwks/";

    /// <summary>Longer than any title plays.</summary>
    public static readonly TimeSpan LongestTitle = TimeSpan.FromDays(7);
}
