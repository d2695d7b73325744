using Rondo.Core.Titles;

namespace Rondo.Ingest;

internal delegate Task<byte[]> ChunkSource(Strand strand, int index, CancellationToken cancel);

/// <summary>A version that is stored already. A read that fails throws an <see cref="IngestException"/>.</summary>
internal interface IStoredTitle
{
    Task<Title> ReadTitleAsync(CancellationToken cancel);

    Task<byte[]> ReadChunkAsync(Strand strand, int index, CancellationToken cancel);
}
