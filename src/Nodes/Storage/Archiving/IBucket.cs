using Rondo.Api.Clusters;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>Opens the bucket that a spec names. It must not block.</summary>
/// <param name="login">The entries of the spec's Secret; null when it names none.</param>
internal delegate IBucket BucketOpener(BucketSpec location, IReadOnlyDictionary<string, string>? login);

/// <summary>The files under one prefix of an object store. Every failure is an <see cref="IOException"/>.</summary>
internal interface IBucket
{
    /// <param name="folder">Ends in a slash.</param>
    /// <returns>Each file's size, by its key.</returns>
    Task<Dictionary<string, long>> ListAsync(string folder, CancellationToken cancel);

    /// <summary>Null when there is no such file.</summary>
    Task<byte[]?> GetAsync(string key, CancellationToken cancel);

    /// <summary>A hashed part of a file; null when the file is missing or too short.</summary>
    Task<ChunkBuffer?> GetChunkAsync(string key, int offset, int length, CancellationToken cancel);

    Task PutAsync(string key, byte[] bytes, CancellationToken cancel);

    /// <summary>Writes the chunks one after another as one file.</summary>
    Task PutChunksAsync(string key, IReadOnlyList<ChunkBuffer> chunks, CancellationToken cancel);

    /// <summary>Succeeds when there is no such file.</summary>
    Task DeleteAsync(string key, CancellationToken cancel);
}
