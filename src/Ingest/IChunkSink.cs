using Rondo.Core.Titles;

namespace Rondo.Ingest;

/// <summary>A chunk that ingest has just cut. Its bytes are valid until the sink's call completes.</summary>
internal readonly record struct CutChunk(
    int Strand, StrandKind Kind, int Index, TimeSpan Plays, ulong Checksum, ReadOnlyMemory<byte> Bytes);

/// <summary>Takes what ingest produces. Calls never overlap, and each strand's chunks come in order.</summary>
internal interface IChunkSink
{
    /// <summary>A later call starts over: everything written before it is dropped.</summary>
    /// <param name="expectedBytes">An estimate of all the chunks together; 0 when there is none.</param>
    /// <param name="shared">For each of the first strands, its id in the stored version, or -1 for one that will be written.</param>
    ValueTask BeginAsync(long expectedBytes, IReadOnlyList<int> shared, CancellationToken cancel);

    /// <param name="progress">How much of the whole ingest is done, from 0 to 1.</param>
    ValueTask WriteAsync(CutChunk chunk, double progress, CancellationToken cancel);
}
