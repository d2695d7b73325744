using Rondo.Core.Titles;
using Rondo.Packaging.Mp4;
using Rondo.Packaging.Previews;

namespace Rondo.Ingest.Previews;

/// <summary>Passes chunks on to a sink, and keeps in a folder the first frames that the previews will be made of.</summary>
internal sealed class KeyframeSampler(IChunkSink sink, string folder) : IChunkSink
{
    public ValueTask BeginAsync(long expectedBytes, IReadOnlyList<int> shared, CancellationToken cancel) =>
        sink.BeginAsync(expectedBytes, shared, cancel);

    public async ValueTask WriteAsync(CutChunk chunk, double progress, CancellationToken cancel)
    {
        if (chunk is { Strand: 0, Kind: StrandKind.Video } && chunk.Index % PreviewLayout.StrideFor(chunk.Index + 1) == 0)
        {
            var first = Fragment.Parse(chunk.Bytes.Span)[0];
            await File.WriteAllBytesAsync(PathOf(chunk.Index), chunk.Bytes[..(first.Offset + first.Length)], cancel);
        }

        await sink.WriteAsync(chunk, progress, cancel);
    }

    /// <summary>False when no picture was written, as when it is shared with a stored version.</summary>
    public bool HasSamples => File.Exists(PathOf(0));

    /// <summary>A chunk up to the end of its first frame.</summary>
    public Task<byte[]> ReadAsync(Strand _, int index, CancellationToken cancel) => File.ReadAllBytesAsync(PathOf(index), cancel);

    private string PathOf(int index) => Path.Combine(folder, $"keyframe-{index}");
}
