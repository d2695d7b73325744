using Grpc.Core;
using Prometheus;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Archiving;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Recording;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Storage;

/// <summary>The storage role: packs on one disk, and the reservations on that disk's time.</summary>
internal sealed class StorageNode : ClusterNode
{
    /// <summary>How far ahead a report shows the reserved share of the disk.</summary>
    private const int SecondsAhead = 60;

    private static readonly TimeSpan TickPeriod = TimeSpan.FromSeconds(1);

    private readonly PeerCalls _peers;
    private readonly ReadTraces _traces;
    private readonly ColdReads _reads;
    private readonly Recordings _recordings;
    private readonly Gauge _stored;
    private readonly Gauge _size;

    /// <summary>The spec by which the disk is set; null until it has been rated.</summary>
    private volatile MediaClusterSpec? _ratedBy;
    private volatile bool _hung;
    private bool _rating;
    private string? _lastFailure;

    public StorageNode(NodeContext context, IDisk disk, BucketOpener openBucket)
        : base(context)
    {
        _peers = new(context);
        _traces = new(context);
        Store = new(context, disk, new(context, disk) { Size = context.Spec.Storage.Size.Value }, _peers, () => context.Spec.Storage.Disk);
        Catalog = new(context, new(context, _peers, new(context), ReadOwnTitleAsync));
        Bookings = new(this);
        Archive = new(context, openBucket);
        Recalls = new(context, Store, Archive);
        _reads = new(context, Store, Archive, Recalls);
        _recordings = new(context, Store, _peers);
        _stored = context.Metrics.CreateGauge("rondo_stored_bytes", "Bytes in this node's packs.");
        _size = context.Metrics.CreateGauge("rondo_storage_size_bytes", "The most that this node's packs may take.");
    }

    public PackDisk Store { get; }

    public ArchiveAccess Archive { get; }

    public TimelineCatalog Catalog { get; }

    public DiskBookings Bookings { get; }

    public RecallQueue Recalls { get; }

    /// <summary>What is counted on from the whole device; null until the disk has been rated.</summary>
    public DiskModel? Rating => _ratedBy is null ? null : Store.Engine.Settings.Disk;

    protected override bool RoleIsReady => _ratedBy is not null && !_hung && Context.Now >= Store.Engine.Controller.RecoveredAt;

    protected override void BindRole(ServiceBinderBase binder)
    {
        PackStore.BindService(binder, new PackStoreService(Store, Bookings, new(Context, Store), _traces, _reads));
        Protocol.Archive.BindService(binder, new ArchiveService(Context, Store, _peers, Archive, Recalls));
        Recorder.BindService(binder, new RecorderService(Context, _recordings, Store.Disk.Volume.Recordings));
        binder.AddMethod(ChunkTransfer.Read, (UnaryServerMethod<ReadRequest, ChunkBuffer>)ReadChunkAsync);
        binder.AddMethod(
            PackTransfer.Write,
            (IAsyncStreamReader<WritePart> parts, ServerCallContext call) =>
                new PackUpload(Context, Store, parts).ReceiveAsync(call.CancellationToken));
    }

    protected override void StartRole()
    {
        Context.MeasureProcessor(reservedWork: 0);
        // A node without packs cannot have had streams, so it need not wait for them to be restored.
        if (Store.Folder.StoredBytes + Store.Folder.ClaimedBytes > 0)
        {
            Store.Engine.Controller.Recover(Context.Now);
        }

        Store.Start();
        Context.Loop.Start(Archive.Ownership.AnswerChallengesAsync);
        var revocations = new ArchivedRevocations(Context, Archive, Revocations);
        Context.Maps.Changed += FollowSpec;
        Context.Every(TickPeriod, () =>
        {
            FollowSpec();
            WatchDisk();
            Recalls.Tick();
            revocations.Tick();
            TendRecordings();
            Context.MeasureProcessor(Store.Engine.Controller.ReservedWork);
            Store.Engine.Controller.ProcessorCapacity = Context.Processor.PaceWith(Store.Engine.Controller.ReservedWork);
            _stored.Set(Store.Folder.StoredBytes);
            _size.Set(Store.Folder.Size);
        });
    }

    protected override void DescribeRole(NodeReport report)
    {
        var status = Store.Engine.Status;
        var share = Store.Engine.Controller.Share;
        report.Storage = new()
        {
            Bandwidth = (long)(share * Rating?.Bandwidth ?? 0),
            Iops = (long)Math.Ceiling(share * Rating?.Iops ?? 0),
            Reserved = status.Reserved,
            Used = status.Used,
            Slowdown = status.Slowdown,
            StoredBytes = Store.Folder.StoredBytes,
            FreeBytes = Store.Folder.FreeBytes,
            Revision = Store.Folder.Revision,
            ClaimedBytes = Store.Folder.ClaimedBytes,
            WantedBytes = Recalls.WantedBytes,
            Recordings = { _recordings.Reports() },
            ReservedAhead = { Array.ConvertAll(Store.Engine.Controller.ReservedAhead(Context.Now, SecondsAhead), share => (float)share) },
        };
    }

    private async Task<ChunkBuffer> ReadChunkAsync(ReadRequest request, ServerCallContext call)
    {
        var began = Context.Now;
        var recorded = _recordings.Find(request.Id) is { } live ? await live.Chunks.TryReadAsync(request, call.CancellationToken) : null;
        var chunk = recorded ?? await _reads.ReadChunkAsync(request, call.CancellationToken);
        _traces.Note(request, began);
        Context.Processor.Count(Work.Of(chunk.Length));
        return chunk;
    }

    private async Task<TitleRecord?> ReadOwnTitleAsync(ObjectVersion title)
    {
        try
        {
            return await _reads.ReadTitleAsync(title);
        }
        catch (RpcException)
        {
            // A rope's other parts, and a damaged pack's title, come from the peers.
            return null;
        }
    }

    private void TendRecordings()
    {
        if (_ratedBy is not null)
        {
            _recordings.Tick();
        }
    }

    private void WatchDisk()
    {
        if (Store.Engine.HasHung != _hung)
        {
            _hung = !_hung;
            Context.Log.DiskState(_hung ? "has hung" : "answers again");
        }
    }

    private void FollowSpec()
    {
        Store.Folder.Size = Context.Spec.Storage.Size.Value;
        if (Context.Map.Number > 0 && !_rating && !ReferenceEquals(_ratedBy, Context.Spec))
        {
            _rating = true;
            Context.Loop.Start(RateAsync);
        }
    }

    private async Task RateAsync()
    {
        try
        {
            while (!ReferenceEquals(_ratedBy, Context.Spec))
            {
                var spec = Context.Spec;
                await Store.ConfigureAsync(spec.Storage.Disk, spec.Admission);
                _ratedBy = spec;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next tick tries again, and the same cause is logged only once.
            if (_lastFailure != error.Message)
            {
                _lastFailure = error.Message;
                Context.Log.CalibrationFailed(error.Message);
            }
        }
        finally
        {
            _rating = false;
        }
    }
}
