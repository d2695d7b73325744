using Microsoft.AspNetCore.Http;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>
/// A token of <c>spec.api</c> lets its holder publish, but not read the server's files, or send its Secrets to an address of their own.
/// </summary>
internal static class SourceRights
{
    /// <exception cref="ApiException">A source names something that only the admin may.</exception>
    public static void Check(IEnumerable<SourceSpec> sources, ApiSpec? api)
    {
        foreach (var source in sources)
        {
            if (source.Path is not null || source.Claim is not null)
            {
                throw new ApiException(
                    StatusCodes.Status403Forbidden, "Only the admin token may name a local file. Upload it, or give a url.");
            }

            var secrets = SpecReferences.Secrets(new() { Cluster = "", Source = source });
            if (secrets.Except(api?.SourceSecrets ?? []).FirstOrDefault() is { } secret)
            {
                throw new ApiException(
                    StatusCodes.Status403Forbidden, $"This token may name the Secret {secret} only if spec.api.sourceSecrets lists it.");
            }
        }
    }
}
