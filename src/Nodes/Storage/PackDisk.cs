using Rondo.Api.Clusters;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Repair;

namespace Rondo.Nodes.Storage;

/// <summary>One disk with its packs, its scheduler and its upkeep. A storage node has one, and so has an interface node's cache.</summary>
internal sealed class PackDisk
{
    private static readonly TimeSpan ReportPeriod = TimeSpan.FromSeconds(1);

    private readonly NodeContext _node;
    private readonly Func<DiskSpec> _spec;

    /// <param name="spec">The disk's spec as it is now.</param>
    public PackDisk(NodeContext node, IDisk disk, PackFolder folder, PeerCalls peers, Func<DiskSpec> spec)
    {
        _node = node;
        _spec = spec;
        Disk = disk;
        Folder = folder;
        Engine = new(node, disk);
        Reader = new(node, folder, Engine, disk);
        Rebuilder = new(node, this, peers);
    }

    public IDisk Disk { get; }

    public PackFolder Folder { get; }

    public DiskEngine Engine { get; }

    public PackReader Reader { get; }

    public PackRebuilder Rebuilder { get; }

    public void Start()
    {
        new Scrubber(_node, this, _spec).Start();
        _node.Loop.Start(new LayoutSurvey(_node, this, _spec).RunAsync);
        _node.Loop.Start(ReportAsync);
    }

    private async Task ReportAsync()
    {
        while (true)
        {
            Engine.PublishMetrics();
            await _node.Clock.DelayAsync(ReportPeriod);
            await Folder.MeasureFreeSpaceAsync();
        }
    }
}
