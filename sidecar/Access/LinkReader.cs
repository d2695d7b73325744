using Rondo.Api.Clusters;
using Rondo.Nodes.Interface.Access;
using Rondo.Protocol;

namespace Rondo.Sidecar.Access;

/// <summary>Reads the <c>sig</c> of an address, whoever has made it.</summary>
internal sealed class LinkReader(TimeProvider time)
{
    private PlatformTokens Tokens => field ??= new(time);

    /// <summary>Null unless it was made for this object, with a key that the cluster trusts.</summary>
    /// <exception cref="Nodes.ViewerException">It is a platform's token, and is no good for the reason given.</exception>
    public async ValueTask<Pass?> ReadAsync(string? text, string name, ClusterMap map, MediaClusterSpec spec) =>
        spec.Playback.Signing switch
        {
            _ when text is null => null,
            null => null,

            // Every JWT starts with {" in base64.
            { Jwt: { } jwt } when text.StartsWith("ey", StringComparison.Ordinal) => await Tokens.ReadAsync(text, name, map, jwt),
            _ => OwnLinks.Read(text, name, map),
        };
}
