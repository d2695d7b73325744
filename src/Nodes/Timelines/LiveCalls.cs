using Rondo.Nodes.Peers;
using Rondo.Protocol;

namespace Rondo.Nodes.Timelines;

internal static class LiveCalls
{
    /// <summary>A node that has no new step answers after this, so that one which is cut off from the receiver is soon left.</summary>
    public static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);

    /// <returns>Null when the node does not answer.</returns>
    public static async Task<LiveSteps?> FollowAsync(this PeerCalls peers, string node, VersionRef id, int next, CancellationToken cancel)
    {
        var request = new FollowRequest { Id = id, Next = next };
        var reply = await peers.CallAsync(
            node,
            LongestWait + Timeouts.Heartbeat,
            (peer, options) => new Recorder.RecorderClient(peer).FollowAsync(request, options),
            cancel);
        return reply.Value;
    }
}
