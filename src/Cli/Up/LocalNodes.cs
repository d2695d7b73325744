using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Core.Planning;
using Rondo.Protocol;

namespace Rondo.Cli.Up;

/// <summary>Keeps as many nodes running as the spec asks for, and drains the rest before it stops them.</summary>
internal sealed class LocalNodes(UpSettings settings, DataFolder data, Terminal terminal) : IAsyncDisposable
{
    /// <summary>After this, an interface node's viewers are left for the others to adopt.</summary>
    private static readonly TimeSpan MaxViewerDrain = TimeSpan.FromMinutes(1);
    private const int MaxStorageNodes = 256;

    private volatile LocalNode[] _nodes = [];

    public IReadOnlyList<Member> Members => [.. _nodes.Select(node => node.Member)];

    public int? PidOf(string name) => Array.Find(_nodes, node => node.Name == name)?.Pid;

    /// <summary>How many nodes share the one device: caches are read from it too.</summary>
    public static int DeviceSharers(MediaClusterSpec spec) =>
        spec.Storage.Replicas + (spec.Cache.Policy == CachePolicy.None ? 0 : spec.Interface.Replicas);

    public async Task TendAsync(MediaClusterSpec spec, ClusterObservation seen, DateTimeOffset now)
    {
        var plan = RolePlan.For(spec.Storage.Replicas, spec.Interface.Replicas, spec.Manager.Replicas);
        List<(string Name, Role Role)> wanted =
        [
            .. plan.Storage.Select(name => (name, Role.Storage)),
            .. plan.Interfaces.Select(name => (name, Role.Interface)),
            .. plan.Managers.Select(name => (name, Role.Manager)),
        ];

        // An earlier run may have had more storage nodes, and their data must move before they go.
        var leftOver = _nodes.Length > 0
            ? []
            : RolePlan.For(MaxStorageNodes, 0, 0).Storage.Where(name => Directory.Exists(data.Node(name)));
        var added = wanted.Union(leftOver.Select(name => (Name: name, Role: Role.Storage)))
            .Where(role => !Array.Exists(_nodes, node => node.Name == role.Name))
            .Select(role => new LocalNode(role.Name, role.Role, settings, data, terminal));
        _nodes = [.. _nodes.Concat(added).OrderBy(node => (node.Role, node.Name.Length, node.Name))];

        foreach (var node in _nodes)
        {
            var stays = wanted.Contains((node.Name, node.Role));
            if (!stays && node.DrainingSince is null)
            {
                terminal.Say($"{node.Name} is draining.");
            }

            node.DrainingSince = stays ? null : node.DrainingSince ?? now;
            if (!stays && seen.Nodes.FirstOrDefault(other => other.Member.Name == node.Name) is { Member.Draining: true } observed
                && IsDrained(observed, now - node.DrainingSince))
            {
                await RetireAsync(node, emptied: observed.Report is not null);
            }
            else
            {
                node.Tend(now, DeviceSharers(spec));
            }
        }
    }

    public async ValueTask DisposeAsync() => await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));

    private static bool IsDrained(NodeObservation node, TimeSpan? draining) =>
        !node.HoldsData && (node.Report?.Interface is not { Streams: > 0 } || draining >= MaxViewerDrain);

    /// <param name="emptied">Whether the node itself said that it holds nothing.</param>
    private async Task RetireAsync(LocalNode node, bool emptied)
    {
        _nodes = [.. _nodes.Where(other => other != node)];
        await node.DisposeAsync();
        if (emptied)
        {
            DataFolder.DeleteIfThere(data.Node(node.Name));
        }

        terminal.Say($"{node.Name} is drained and stopped.");
    }
}
