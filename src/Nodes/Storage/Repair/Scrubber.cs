using Grpc.Core;
using Rondo.Api.Clusters;
using Rondo.Core;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Repair;

/// <summary>Finds damage before a viewer does: watches the files for outside changes, and reads everything now and then.</summary>
internal sealed class Scrubber(NodeContext node, PackDisk store, Func<DiskSpec> spec)
{
    private const int WatchedEachTick = 256;

    /// <summary>A pass takes this share of the disk, or as much more as it needs to end within half its interval.</summary>
    private const double MinShare = 0.02;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    /// <summary>Shorter rests are added up, because timers are too coarse for them.</summary>
    private static readonly TimeSpan MinRest = TimeSpan.FromMilliseconds(100);

    /// <summary>A node that has just started has viewers to take back and caches to fill.</summary>
    private static readonly TimeSpan FirstPassAfter = TimeSpan.FromMinutes(10);

    /// <summary>Packs that were written to are scrubbed at once, one at a time.</summary>
    private readonly Limiter _suspectTurns = new(permits: 1);
    private int _suspects;
    private TimeSpan _restOwed;

    private PackFolder Folder => store.Folder;

    public void Start()
    {
        node.Loop.Start(WatchAsync);
        node.Loop.Start(ScrubEverythingAsync);
    }

    private async Task WatchAsync()
    {
        while (true)
        {
            foreach (var batch in Folder.All().Chunk(WatchedEachTick).DefaultIfEmpty([]))
            {
                await node.Clock.DelayAsync(Tick);
                var written = await store.Disk.RunUnscheduledAsync(
                    () => Array.ConvertAll(batch, pack => store.Disk.Volume.LastWritten(pack.Key)));
                for (var index = 0; index < batch.Length; index++)
                {
                    Notice(batch[index], written[index]);
                }
            }
        }
    }

    private void Notice(StoredPack pack, DateTime? written)
    {
        if (written is null)
        {
            Folder.MarkVanished(pack);
        }
        else if (written != pack.Written && _suspects < WatchedEachTick)
        {
            pack.Written = written.Value;
            _suspects++;
            node.Loop.Start(() => _suspectTurns.RunAsync(async () =>
            {
                await ScrubAsync(pack, paced: false);
                _suspects--;
                return true;
            }));
        }
    }

    private async Task ScrubEverythingAsync()
    {
        var began = node.Now;
        var maxWait = FirstPassAfter;
        while (true)
        {
            while (node.Now - began < TimeSpan.Min(maxWait, spec().ScrubInterval.Value))
            {
                await node.Clock.DelayAsync(Tick);
            }

            // In random order, so that a node that restarts more often than a pass takes still comes to every pack in the end.
            began = node.Now;
            maxWait = TimeSpan.MaxValue;
            var packs = Folder.All();
            node.Random.Shuffle(packs);
            foreach (var pack in packs)
            {
                await ScrubAsync(pack, paced: true);
            }
        }
    }

    private async Task ScrubAsync(StoredPack pack, bool paced)
    {
        if (pack.Damage is not null || !Folder.Holds(pack))
        {
            return;
        }

        var request = new ReadRequest { Purpose = ReadRequest.Types.Purpose.Background };
        try
        {
            await store.Reader.InspectAsync(pack, volume => volume.Verify(pack));
            var map = await store.Reader.MapAsync(pack);
            for (var place = 0; place < map.Addresses.Length && Folder.Holds(pack); place++)
            {
                var chunk = await store.Reader.ReadAsync(pack, map, place, request, CancellationToken.None);
                chunk.Dispose();
                if (paced)
                {
                    await RestAsync(map.Index.Entries[place].Length);
                }
            }
        }
        catch (RpcException)
        {
            // The reader has told the folder of any damage. A full queue only puts the pack off until the next pass.
        }
    }

    private async Task RestAsync(int bytesRead)
    {
        var allowed = spec().ScrubInterval.Value.TotalSeconds / 2 * bytesRead / Math.Max(1, Folder.StoredBytes);
        _restOwed += TimeSpan.FromSeconds(Math.Min(allowed, store.Engine.Settings.Disk.Cost(bytesRead) / MinShare));
        if (_restOwed >= MinRest)
        {
            await node.Clock.DelayAsync(TimeSpan.Min(_restOwed, FirstPassAfter));
            _restOwed = TimeSpan.Zero;
        }
    }
}
