using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Library;
using Rondo.Nodes.Storage.Archiving;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Sidecar.Admin;

/// <summary>
/// Brings a library back from the cluster's bucket. The prefix is taken over last, so a restore that is refused or breaks off has
/// changed nothing in the bucket.
/// </summary>
internal static class RestoreRoute
{
    public static async Task ServeAsync(HttpContext context)
    {
        context.RequireAdmin();
        var cancel = context.RequestAborted;
        var keepExisting = context.Request.Query[Restoration.KeepExistingParameter] == "true";
        var source = context.Service<IAdminSource>();
        var archive = ArchiveOf(await source.ClusterAsync(cancel), context.Service<INodeChannels>());
        try
        {
            await archive.ChallengeArchiveOwnerAsync(new(), cancellationToken: cancel);
            var all = await ArchivedLibrary.ReadAllAsync(
                after => archive.ReadArchivedObjectsAsync(new() { After = after }, cancellationToken: cancel).ResponseAsync);
            var manifests = all.Objects.Select(found => ArchivedManifest.Of(found.ResourceJson, found.Version, found.Fingerprint));
            var report = await source.RestoreAsync(context, [.. manifests], keepExisting);
            await archive.TakeOverArchiveAsync(new(), cancellationToken: cancel);
            await context.AnswerAsync(ApiJson.Write(report with { Damaged = all.Damaged }));
        }
        catch (RpcException error)
        {
            var isRefusal = error.StatusCode == StatusCode.FailedPrecondition;
            throw new ApiException(isRefusal ? StatusCodes.Status409Conflict : StatusCodes.Status503ServiceUnavailable, error.Cause());
        }
    }

    /// <summary>Only storage nodes reach the bucket. One does all of it, since it remembers its challenge.</summary>
    private static Archive.ArchiveClient ArchiveOf(ClusterView cluster, INodeChannels channels)
    {
        if (cluster.Spec.Archive is null)
        {
            throw ApiException.Conflict("The cluster has no spec.archive. Name the bucket there, and restore again.");
        }

        var node = cluster.Nodes.FirstOrDefault(node => node is { Role: Role.Storage, Ready: true })
            ?? throw new ApiException(StatusCodes.Status503ServiceUnavailable, "No storage node is ready yet.");
        return new(channels.To(node.Address));
    }
}
