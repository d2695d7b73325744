using System.Net;
using Amazon.S3;

namespace Rondo.Sidecar.Buckets;

/// <summary>A bucket with versioning only hides a deleted file behind a marker, and goes on charging for it.</summary>
internal static class HiddenVersions
{
    /// <summary>What Object Lock or the keys' rights protect is left hidden, since the bucket's owner has chosen that.</summary>
    public static async Task DeleteAsync(AmazonS3Client client, string bucket, string key, CancellationToken cancel)
    {
        try
        {
            var listing = await client.ListVersionsAsync(bucket, key, cancel);
            var versions = listing.Versions?.FindAll(version => version.Key == key) ?? [];
            if (versions.Exists(version => version is { IsLatest: true, IsDeleteMarker: not true }))
            {
                // It has been written again meanwhile.
                return;
            }

            // Markers go last, and only if all versions are known, or one of those would come back into sight.
            var known = versions.Where(version => version.IsDeleteMarker != true || listing.NextKeyMarker != key);
            foreach (var version in known.OrderBy(version => version.IsDeleteMarker == true))
            {
                await client.DeleteObjectAsync(bucket, key, version.VersionId, cancel);
            }
        }
        catch (AmazonS3Exception error) when (
            error.StatusCode is (>= HttpStatusCode.BadRequest and <= HttpStatusCode.Conflict) or HttpStatusCode.NotImplemented)
        {
            // Stores differ in the code with which they refuse. The file is out of sight, which is all that the archive needs.
        }
    }
}
