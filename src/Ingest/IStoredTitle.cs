using Rondo.Core.Titles;

namespace Rondo.Ingest;

/// <summary>A version that is stored already. A read that fails throws an <see cref="IngestException"/>.</summary>
internal interface IStoredTitle
{
    Task<Title> ReadTitleAsync(CancellationToken cancel);

    Task<byte[]> ReadChunkAsync(Strand strand, int index, CancellationToken cancel);
}
