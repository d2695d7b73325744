using System.Runtime.CompilerServices;
using Rondo.Core.Titles;
using Rondo.Ingest.Planning;
using Rondo.Packaging.Mp4;

namespace Rondo.Ingest;

/// <summary>Reads the chunks of one of ffmpeg's outputs. Each is valid until the next is asked for.</summary>
internal static class StrandReader
{
    public static async IAsyncEnumerable<ReadOnlyMemory<byte>> ChunksAsync(
        PlannedStrand plan,
        FragmentStream fragments,
        byte[] init,
        TimeSpan chunkDuration,
        [EnumeratorCancellation] CancellationToken cancel)
    {
        var dropsLastFrame = plan.IsCopy && plan.Input.EndsMidPacket;
        SoundGrid? grid = null;
        var bytes = await fragments.ReadChunkAsync(cancel);
        while (!bytes.IsEmpty)
        {
            // ffmpeg cuts the next chunk while this one is sent.
            var next = fragments.ReadChunkAsync(cancel).AsTask();
            if (plan is { Kind: StrandKind.Audio, IsCopy: false })
            {
                grid ??= new(InitSegment.Parse(init), plan.Channels, chunkDuration);
            }

            var isCutShort = dropsLastFrame && (await next).IsEmpty;
            foreach (var chunk in grid?.Add(bytes) ?? (isCutShort ? WithoutLastFrame(bytes) : [bytes]))
            {
                yield return chunk;
            }

            bytes = await next;
        }

        foreach (var chunk in grid?.Finish() ?? [])
        {
            yield return chunk;
        }
    }

    private static IEnumerable<ReadOnlyMemory<byte>> WithoutLastFrame(ReadOnlyMemory<byte> chunk)
    {
        var kept = Fragment.Parse(chunk.Span).SkipLast(1).ToArray();
        return kept.Length > 0 ? [FragmentWriter.Rewrite(chunk, kept)] : [];
    }
}
