using System.Net;
using Rondo.Protocol;

namespace Rondo.Sidecar.Hosting;

internal enum LogFormat
{
    Json,
    Text,
}

/// <summary>What a node is told on its command line. Everything else comes in the cluster map.</summary>
internal sealed record NodeOptions
{
    public required string Name { get; init; }

    public required Role Role { get; init; }

    public required string DataDirectory { get; init; }

    public required string CredentialsDirectory { get; init; }

    public required IPAddress Bind { get; init; }

    public required int ViewerPort { get; init; }

    public required int AdminPort { get; init; }

    public required int NodePort { get; init; }

    /// <summary>Whether other processes listen on the viewer port too, and the kernel spreads connections over them.</summary>
    public bool SharesViewerPort { get; init; }

    /// <summary>See <see cref="Nodes.Peers.MapSeeds"/>.</summary>
    public IReadOnlyList<string> Seeds { get; init; } = [];

    public LogFormat LogFormat { get; init; }

    /// <summary>How many nodes read from this node's device, and so share its measured capacity.</summary>
    public int DeviceSharers { get; init; } = 1;

    /// <summary>A second address for viewers.</summary>
    public IPEndPoint? PublicAddress { get; init; }

    /// <summary>Makes that address HTTPS.</summary>
    public CertificateFiles? Certificate { get; init; }

    public bool IsViewerPort(int port) => port == ViewerPort || port == PublicAddress?.Port;
}
