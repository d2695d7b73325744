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

    /// <summary>How many nodes share this machine's disk. Interface nodes count if they have a cache.</summary>
    public static int DeviceSharers(MediaClusterSpec spec) =>
        spec.Storage.Replicas + (spec.Cache.Policy == CachePolicy.None ? 0 : spec.Interface.Replicas);

    public async Task SuperviseAsync(MediaClusterSpec spec, ClusterObservation seen, DateTimeOffset now)
    {
        var plan = RolePlan.For(spec.Storage.Replicas, spec.Interface.Replicas, spec.Manager.Replicas);
        List<(string Name, Role Role)> wanted =
        [
            .. plan.Storage.Where(name => !spec.Storage.IsRetired(name)).Select(name => (name, Role.Storage)),
            .. plan.Interfaces.Select(name => (name, Role.Interface)),
            .. plan.Managers.Select(name => (name, Role.Manager)),
        ];

        AddMissing(wanted);

        foreach (var node in _nodes)
        {
            var stays = wanted.Contains((node.Name, node.Role));
            if (stays)
            {
                node.DrainingSince = null;
            }
            else if (node.DrainingSince is null)
            {
                terminal.Say($"{node.Name} is draining.");
                node.DrainingSince = now;
            }

            var observed = seen.Nodes.FirstOrDefault(other => other.Member.Name == node.Name);
            if (!stays && observed is { Member.Draining: true } && IsDrained(observed, now - node.DrainingSince))
            {
                await RetireAsync(node, emptied: node.Role == Role.Storage ? observed.IsEmpty : observed.Report is not null);
            }
            else
            {
                node.Supervise(now, DeviceSharers(spec));
            }
        }
    }

    public async ValueTask DisposeAsync() => await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));

    private static bool IsDrained(NodeObservation node, TimeSpan? draining) =>
        !node.HoldsData && (node.Report?.Interface is not { Streams: > 0 } || draining >= MaxViewerDrain);

    private void AddMissing(List<(string Name, Role Role)> wanted)
    {
        List<(string Name, Role Role)> needed = [.. wanted];
        if (_nodes.Length == 0)
        {
            // An earlier run may have had more storage nodes. They are started too, so that their data can be moved.
            var leftOver = RolePlan.For(MaxStorageNodes, 0, 0).Storage.Where(name => Directory.Exists(data.Node(name)));
            needed.AddRange(leftOver.Select(name => (name, Role.Storage)));
        }

        List<LocalNode> nodes = [.. _nodes];
        foreach (var (name, role) in needed)
        {
            if (!nodes.Exists(node => node.Name == name))
            {
                nodes.Add(new(name, role, settings, data, terminal));
            }
        }

        // Sorting by length first puts storage-10 after storage-9.
        _nodes = [.. nodes.OrderBy(node => (node.Role, node.Name.Length, node.Name))];
    }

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
