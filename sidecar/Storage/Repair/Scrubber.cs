using System.Threading.Channels;
using Grpc.Core;
using Rondo.Api.Clusters;
using Rondo.Protocol;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;

namespace Rondo.Sidecar.Storage.Repair;

/// <summary>Finds damage before a viewer does: watches the files for outside changes, and reads everything now and then.</summary>
internal sealed class Scrubber(PackFolder folder, PackReader reader, DiskEngine disk, Func<DiskSpec> spec, TimeProvider time)
{
    private const int WatchedEachTick = 256;

    /// <summary>A pass takes this share of the disk, or as much more as it needs to end within half its interval.</summary>
    private const double MinShare = 0.02;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    /// <summary>A node that has just started has viewers to take back and caches to fill.</summary>
    private static readonly TimeSpan FirstPassAfter = TimeSpan.FromMinutes(10);

    private readonly Channel<StoredPack> _suspects = Channel.CreateBounded<StoredPack>(WatchedEachTick);

    /// <returns>Loops that end only when cancelled.</returns>
    public Task[] Start(CancellationToken cancel) => [WatchAsync(cancel), ScrubSuspectsAsync(cancel), ScrubAllAsync(cancel)];

    private async Task WatchAsync(CancellationToken cancel)
    {
        while (true)
        {
            foreach (var batch in folder.All().Chunk(WatchedEachTick).DefaultIfEmpty([]))
            {
                await Task.Delay(Tick, time, cancel);
                foreach (var pack in batch)
                {
                    var file = new FileInfo(pack.Path);
                    if (!file.Exists)
                    {
                        folder.MarkVanished(pack);
                    }
                    else if (file.LastWriteTimeUtc != pack.Written && _suspects.Writer.TryWrite(pack))
                    {
                        pack.Written = file.LastWriteTimeUtc;
                    }
                }
            }
        }
    }

    private async Task ScrubSuspectsAsync(CancellationToken cancel)
    {
        await foreach (var pack in _suspects.Reader.ReadAllAsync(cancel))
        {
            await ScrubAsync(pack, _ => Task.CompletedTask, cancel);
        }
    }

    private async Task ScrubAllAsync(CancellationToken cancel)
    {
        var began = time.GetTimestamp();
        var rest = TimeSpan.Zero;
        async Task RestAsync(int bytes)
        {
            var allowed = spec().ScrubInterval.Value.TotalSeconds / 2 * bytes / Math.Max(1, folder.StoredBytes);
            rest += TimeSpan.FromSeconds(Math.Min(allowed, disk.Settings.Disk.Cost(bytes) / MinShare));
            if (rest >= Tick / 10)
            {
                await Task.Delay(rest < FirstPassAfter ? rest : FirstPassAfter, time, cancel);
                rest = TimeSpan.Zero;
            }
        }

        for (var longestWait = FirstPassAfter; ; longestWait = TimeSpan.MaxValue)
        {
            while (time.GetElapsedTime(began) is var waited && waited < longestWait && waited < spec().ScrubInterval.Value)
            {
                await Task.Delay(Tick, time, cancel);
            }

            // A node that restarts more often than a pass takes still comes to every pack in the end.
            began = time.GetTimestamp();
            foreach (var pack in folder.All().Shuffle())
            {
                await ScrubAsync(pack, RestAsync, cancel);
            }
        }
    }

    private async Task ScrubAsync(StoredPack pack, Func<int, Task> rest, CancellationToken cancel)
    {
        var request = new ReadRequest { Purpose = ReadRequest.Types.Purpose.Background };
        try
        {
            if (pack.Damage is not null || !folder.Holds(pack))
            {
                return;
            }

            await reader.InspectAsync(pack, file => file.Verify(pack.Label), cancel);
            var map = reader.Map(pack);
            for (var place = 0; place < map.Addresses.Length && folder.Holds(pack); place++)
            {
                (await reader.ReadAsync(pack, map, place, request, cancel)).Dispose();
                await rest(map.Index.Entries[place].Length);
            }
        }
        catch (RpcException)
        {
            // The reader has told the folder of any damage. A full queue only puts the pack off until the next pass.
        }
    }
}
