namespace Rondo.Protocol;

/// <summary>Where a sender sends an object's feed. Each has the key in it.</summary>
/// <param name="Rtmp">Null, as SRT's is, where MediaMTX is not installed.</param>
internal sealed record FeedAddresses(string? Rtmp, string? Srt, string Http)
{
    /// <summary>Null unless the object takes a feed now.</summary>
    public static FeedAddresses? Of(ClusterMap map, string name)
    {
        if (map.Cluster.Receiver is not { } receiver || FeedKeys.Of(map, name) is not { } key)
        {
            return null;
        }

        var http = $"{receiver.HttpUrl}/live/{name}/{key}";
        return receiver.MediaMtx is { Length: > 0 } server
            ? new($"rtmp://{server}/{name}/{key}", $"srt://{server}?streamid=publish:{name}/{key}&pkt_size=1316", http)
            : new(null, null, http);
    }
}
