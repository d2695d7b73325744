using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling;
using Rondo.Core.Sharing;
using Rondo.Core.Titles;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Rating;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Caching;

/// <summary>An interface node's own disk. It holds whole titles as packs, and is scheduled as a storage node's disk is.</summary>
internal sealed class CacheDisk(NodeContext node, IDisk disk, PeerCalls peers, LinkPacer pacer)
{
    /// <summary>Most nodes never cache a title, so the disk is not started or measured before one does.</summary>
    private PackDisk? _store;

    public PackFolder Folder { get; } = new(node, disk);

    /// <summary>Null until a title has been wanted.</summary>
    public DiskController? Controller => _store?.Engine.Controller;

    public double ReservedShare => _store?.Engine.Status.Reserved ?? 0;

    public bool Has(ObjectVersion title) => _store is not null && Folder.Find(title).Exists(pack => pack.Damage is null);

    /// <summary>The disk must have been configured.</summary>
    public Refusal? Reserve(DiskRequest request) => _store!.Reserve(request);

    /// <inheritdoc cref="DeviceSharing.Exchange"/>
    public DeviceUseRecord? ExchangeShare(DeviceGrantRecord? grant) => _store?.Sharing.Exchange(grant);

    public async Task<Reply<ChunkBuffer>> ReadAsync(ReadRequest request, TimeSpan timeout, CancellationToken cancel)
    {
        using var limit = node.Clock.CancelAfter(timeout);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, limit.Token);
        try
        {
            return new(await _store!.Reader.ReadAsync(request, either.Token), Status.DefaultSuccess);
        }
        catch (RpcException error)
        {
            return new(null, error.Status);
        }
        catch (OperationCanceledException)
        {
            return new(null, new(StatusCode.DeadlineExceeded, ""));
        }
    }

    /// <summary>Starts the disk if need be, and sets it as the spec says.</summary>
    public async Task ConfigureAsync()
    {
        if (_store is null)
        {
            _store = new(node, disk, Folder, peers, () => node.Spec.Cache.Disk, isCache: true);
            _store.Start();
        }

        // A cache stands in for no other disk, so it holds back no time for failures.
        var spec = node.Spec;
        Folder.Size = spec.Cache.Size.Value;
        await _store.ConfigureAsync(spec.Cache.Disk, spec.Admission with { FailuresToTolerate = 0 });
    }

    /// <summary>Copies the title from the storage nodes, in their spare time. The disk must have been configured.</summary>
    public async Task FillAsync(StoredTitle title)
    {
        var label = title.Label.Clone();
        label.Generation = 0;
        using var work = Folder.TryBegin(label, rebuilding: true);
        if (work is not null)
        {
            await _store!.Rebuilder.BuildAsync(work, title.Placement, (_, _) => true, WaitForLinkAsync);
        }
    }

    private ValueTask WaitForLinkAsync(string sender, int bytes) =>
        pacer.WaitForTurnAsync(sender, bytes, Turns.ForSpare(node.Now), deadline: null, CancellationToken.None);
}
