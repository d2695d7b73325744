using Rondo.Core.Network;

namespace Rondo.Simulation.World;

/// <summary>A link toward viewers, with a router's queue: its transfers take turns a slice at a time, and so share it evenly.</summary>
internal sealed class ThinLink(double bytesPerSecond)
{
    private readonly Pipe _queue = new();

    /// <summary>With the headers.</summary>
    public double BytesPerSecond { get; set; } = bytesPerSecond;

    /// <returns>When a slice is through.</returns>
    public TimeSpan Pass(TimeSpan now, int bytes) => _queue.Pass(now, bytes / (ViewerTopology.Payload * BytesPerSecond));
}
