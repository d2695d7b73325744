using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Media.Ingest;

namespace Rondo.Publishing;

/// <summary>A token lets its holder publish, but not read the server's files, or send its Secrets to an address of their own.</summary>
internal static class RemoteSources
{
    /// <param name="before">Sources that the object has already may stay.</param>
    /// <exception cref="ApiException">The spec names something that a remote caller may not.</exception>
    public static void Check(MediaObjectSpec spec, MediaObjectSpec? before, ApiSpec? api)
    {
        var kept = (before is null ? [] : SpecReferences.Sources(before)).Select(ApiJson.Write).ToHashSet();
        foreach (var source in SpecReferences.Sources(spec).Where(source => !kept.Contains(ApiJson.Write(source))))
        {
            if (source.Path is not null || source.Claim is not null)
            {
                throw new ApiException(
                    StatusCodes.Status403Forbidden, "A remote caller cannot name a local file. Upload it, or give a url.");
            }

            var secrets = SpecReferences.Secrets(new() { Cluster = spec.Cluster, Source = source });
            if (secrets.Except(api?.SourceSecrets ?? []).FirstOrDefault() is { } secret)
            {
                throw new ApiException(
                    StatusCodes.Status403Forbidden,
                    $"A remote caller may name the Secret {secret} only if spec.api.sourceSecrets lists it.");
            }
        }
    }
}
