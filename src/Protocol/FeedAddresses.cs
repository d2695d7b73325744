namespace Rondo.Protocol;

/// <summary>Where a sender sends an object's feed. Each has the key in it.</summary>
/// <param name="Rtmp">Null, as SRT's is, where MediaMTX is not installed.</param>
internal sealed record FeedAddresses(string? Rtmp, string? Srt, string Http)
{
    /// <summary>Null unless the object waits for a sender, or has one.</summary>
    public static FeedAddresses? Of(ClusterMap map, string name)
    {
        if (map.Cluster.Receiver is not { } receiver || FeedKeys.Of(map, name) is not { } key || map.Objects[name].Live.Pull != "")
        {
            return null;
        }

        // Without linger, ffmpeg drops what is unsent when it stops.
        var http = $"{receiver.HttpUrl}/live/{name}/{key}";
        return receiver.MediaMtx is { Length: > 0 } server
            ? new($"rtmp://{server}/{name}/{key}", $"srt://{server}?streamid=publish:{name}/{key}&pkt_size=1316&linger=2", http)
            : new(null, null, http);
    }
}
