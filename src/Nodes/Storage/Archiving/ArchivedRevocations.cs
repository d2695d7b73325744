using Grpc.Core;
using Rondo.Api.Clusters;
using Rondo.Nodes.Revoking;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>
/// Keeps the revocations in the bucket, and takes up those that it finds there, so that a restore opens no link again. Every storage node
/// gets every revocation and writes them all, so whichever writes last leaves none out for long.
/// </summary>
internal sealed class ArchivedRevocations(NodeContext node, ArchiveAccess archive, RevocationKeeper keeper)
{
    /// <summary>Between two visits to the bucket, so that a run of revocations is written once.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(10);

    private (BucketSpec? Bucket, ulong[] Digests) _stored = (null, []);
    private TimeSpan _nextAt;

    /// <summary>Call this about once a second.</summary>
    public void Tick()
    {
        if (node.Spec is { Playback.Signing: not null, Archive.S3: var bucket }
            && node.Now >= _nextAt
            && (_stored.Bucket != bucket || !_stored.Digests.SequenceEqual(keeper.Set.Digests)))
        {
            _nextAt = TimeSpan.MaxValue;
            node.Loop.Start(() => ExchangeAsync(bucket));
        }
    }

    private async Task ExchangeAsync(BucketSpec bucket)
    {
        try
        {
            var found = await archive.ReadRevocationsAsync(CancellationToken.None) ?? new();
            await keeper.TakeAsync(found.Revocations);
            ulong[] digests = [.. keeper.Set.Digests];
            var all = new RevocationList { Revocations = { keeper.Set.UnlikeThoseOf([]) } };
            if (!found.Revocations.ToHashSet().SetEquals(all.Revocations))
            {
                await archive.Ownership.RequireAsync(CancellationToken.None);
                await archive.PutAsync(ArchiveFormat.RevocationsKey, ArchiveFormat.Seal(all), CancellationToken.None);
            }

            _stored = (bucket, digests);
        }
        catch (RpcException)
        {
            // Control reports a bucket that fails, or is another cluster's.
        }

        _nextAt = node.Now + Pause;
    }
}
