using Rondo.Protocol;

namespace Rondo.Sidecar.Hosting;

/// <summary>What the host needs from the role that it runs.</summary>
internal interface INodeRole
{
    /// <summary>Whether the role can do its work, given that a map has arrived.</summary>
    bool Ready { get; }

    void Describe(NodeReport report);
}
