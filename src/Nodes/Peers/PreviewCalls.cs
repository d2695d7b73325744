using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Nodes.Peers;

internal static class PreviewCalls
{
    /// <summary>From the first of the nodes that has them; null when none does.</summary>
    public static async Task<PreviewsRecord?> FetchPreviewsAsync(this PeerCalls peers, ObjectVersion id, IEnumerable<string> holders)
    {
        foreach (var holder in holders)
        {
            var reply = await peers.CallAsync(
                holder, Timeouts.LastRead, (peer, options) => new PackStore.PackStoreClient(peer).GetPreviewsAsync(id.ToRecord(), options));
            if (reply.Value is { } previews)
            {
                return previews;
            }
        }

        return null;
    }
}
