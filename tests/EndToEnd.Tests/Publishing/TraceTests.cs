using System.Diagnostics;
using System.Text;
using Google.Protobuf;
using Rondo.EndToEnd.Tests.Viewers;

namespace Rondo.EndToEnd.Tests.Publishing;

[Collection(nameof(SharesPublicCluster))]
public sealed class TraceTests(PublicCluster shared)
{
    [Fact]
    public async Task An_admission_and_a_late_chunk_are_each_one_trace_across_the_nodes()
    {
        var cluster = shared.Cluster;
        using var player = await HandPlayer.OpenAsync(await shared.SignedAsync("play/lecture/master.m3u8?rate=1"));
        await WaitForTraceAsync("start stream", "decide admission", "reserve disk", "open session");
        await player.CloseAsync();

        // A viewer asks in time, while the nodes that have its chunks stand still until after they should have played.
        using var second = await HandPlayer.OpenAsync(await shared.SignedAsync("play/lecture/master.m3u8?rate=1&start=40"));
        await Task.WhenAll(cluster.FreezeAsync("storage-0"), cluster.FreezeAsync("storage-1"));
        var frozen = Stopwatch.StartNew();
        var chunk = 0;
        var fetching = Task.Run(async () =>
        {
            for (; chunk < 8; chunk++)
            {
                // A request ends with an error after eight seconds, and a player asks again.
                await Wait.ForAsync(async () => await Record.ExceptionAsync(() => second.GetAsync(chunk)), error => error is null);
            }
        });

        // Some chunks were read ahead. The first of the others must come after its time, but before its request is given up.
        await Wait.UntilAsync(() => frozen.Elapsed.TotalSeconds > (2 * Volatile.Read(ref chunk)) + 4);
        await Task.WhenAll(cluster.ThawAsync("storage-0"), cluster.ThawAsync("storage-1"));
        await fetching;

        await WaitForTraceAsync("late chunk", "read chunk");
        await second.CloseAsync();
        await cluster.WaitForAsync("lecture");
    }

    /// <summary>The contents of one field of a protobuf message.</summary>
    private static IEnumerable<byte[]> Fields(byte[] message, int number)
    {
        var input = new CodedInputStream(message);
        while (input.ReadTag() is not 0 and var tag)
        {
            if (WireFormat.GetTagFieldNumber(tag) == number)
            {
                yield return input.ReadBytes().ToByteArray();
            }
            else
            {
                input.SkipLastField();
            }
        }
    }

    /// <summary>An export has resources, which have scopes, which have spans. A span's fields 1 and 5 are its trace and its name.</summary>
    private Task WaitForTraceAsync(params string[] names) => Wait.UntilAsync(() => shared.Exports
        .SelectMany(export => Fields(export, 1)).SelectMany(resource => Fields(resource, 2)).SelectMany(scope => Fields(scope, 2))
        .GroupBy(span => Convert.ToHexString(Fields(span, 1).Single()), span => Encoding.UTF8.GetString(Fields(span, 5).Single()))
        .Any(trace => trace.ToHashSet().SetEquals(names)));
}
