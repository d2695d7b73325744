using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Rating;
using Rondo.Nodes.Storage.Repair;

namespace Rondo.Nodes.Storage;

/// <summary>One disk with its packs, its scheduler and its upkeep. A storage node has one, and so has an interface node's cache.</summary>
internal sealed class PackDisk
{
    private static readonly TimeSpan ReportPeriod = TimeSpan.FromSeconds(1);

    /// <summary>A disk that has been idle this long is asked for a page, so that a hang is found before a viewer meets it.</summary>
    private static readonly TimeSpan CheckAfter = TimeSpan.FromSeconds(2);

    private readonly NodeContext _node;
    private readonly RandomReads _randomReads;
    private readonly LayoutSurvey _survey;
    private readonly Func<DiskSpec> _spec;

    /// <param name="spec">The disk's spec as it is now.</param>
    public PackDisk(NodeContext node, IDisk disk, PackFolder folder, PeerCalls peers, Func<DiskSpec> spec, bool isCache = false)
    {
        _node = node;
        _spec = spec;
        Disk = disk;
        Folder = folder;
        Engine = new(node, disk);
        Reader = new(node, folder, Engine, disk);
        Previews = new(node, this);
        Rebuilder = new(node, this, peers);
        _randomReads = new(folder, disk, node.Random);
        Rater = new(node, this, _randomReads);
        Sharing = new(node, this, isCache);
        _survey = new(node, this, spec);
    }

    public IDisk Disk { get; }

    public PackFolder Folder { get; }

    public DiskEngine Engine { get; }

    public PackReader Reader { get; }

    public PreviewShelf Previews { get; }

    public PackRebuilder Rebuilder { get; }

    public DiskRater Rater { get; }

    public DeviceSharing Sharing { get; }

    /// <exception cref="IOException">The device cannot be measured.</exception>
    public async Task ConfigureAsync(DiskSpec disk, AdmissionSpec admission)
    {
        await Rater.ConfigureAsync(disk, admission);
        Sharing.FollowSpec();
    }

    public Refusal? Reserve(DiskRequest request)
    {
        var refusal = Engine.Controller.ReserveOn(_node.Name, request, _node.Now);
        Sharing.NoteBooking(refused: refusal is not null);
        return refusal;
    }

    public void Start()
    {
        new Scrubber(_node, this, _spec).Start();
        _node.Loop.Start(_survey.RunAsync);
        _node.Loop.Start(MeasureSpaceAsync);
        _node.Every(ReportPeriod, Tick);
    }

    private void Tick()
    {
        Engine.PublishMetrics();
        Rater.Tick();
        if (Engine.IdleFor > CheckAfter && !Engine.Settings.Disk.IsModelled)
        {
            Engine.Check(_randomReads.Next(DiskModel.PageBytes));
        }
    }

    private async Task MeasureSpaceAsync()
    {
        while (true)
        {
            await _node.Clock.DelayAsync(ReportPeriod);
            await Folder.MeasureFreeSpaceAsync();
        }
    }
}
