using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Viewers;

/// <summary>Where in a file some bytes are too.</summary>
internal readonly record struct FileCopy(MemoryFile File, int Offset);

/// <summary>Keeps a copy in a file of the chunks that go to many viewers just now, as at the edge of a live title.</summary>
internal sealed class HotChunks
{
    /// <summary>Making the copy costs about as much as a few sends save.</summary>
    public const int SendsBeforeCopy = 8;

    /// <summary>For less than this, a second call to the kernel costs more than it saves.</summary>
    private const int LeastBytes = 64 << 10;

    /// <summary>The copies lie outside the heap, so they get little.</summary>
    private const int BudgetBytes = 16 << 20;

    private readonly Lock _lock = new();
    private readonly BudgetCache<ChunkBuffer, Entry> _chunks = new(BudgetBytes, entry => entry.File?.Dispose());

    /// <summary>Counts a send. Null unless the chunk is hot and the bytes are its own, as they are unless they are encrypted.</summary>
    public FileCopy? CopyOf(ChunkBuffer chunk, ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < LeastBytes || !chunk.Memory.Span.Overlaps(bytes, out var offset))
        {
            return null;
        }

        lock (_lock)
        {
            if (!_chunks.TryUse(chunk, out var entry))
            {
                entry = new();
                _chunks.Set(chunk, entry, chunk.Length);
            }

            if (++entry.Sends == SendsBeforeCopy)
            {
                entry.File = MemoryFile.TryCreate(chunk.Memory.Span);
            }

            return entry.File is { } file ? new(file, offset) : null;
        }
    }

    private sealed class Entry
    {
        public long Sends { get; set; }

        public MemoryFile? File { get; set; }
    }
}
