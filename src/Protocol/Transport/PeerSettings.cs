namespace Rondo.Protocol.Transport;

/// <summary>How the operator tells a node where it can get the map.</summary>
internal static class PeerSettings
{
    /// <summary>An environment variable: addresses of storage nodes, with commas between them.</summary>
    public const string SeedsVariable = "RONDO_MAP_SEEDS";

    /// <summary>A file beside a node's certificate.</summary>
    public const string StreamKeyFile = "stream.key";
}
