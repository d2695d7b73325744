using Grpc.Core;

namespace Rondo.Sidecar.Hosting;

/// <summary>Reading a message copies and hashes its chunk, which must not happen on the loop.</summary>
internal sealed class OffLoopReader<T>(IAsyncStreamReader<T> inner) : IAsyncStreamReader<T>
{
    public T Current => inner.Current;

    public Task<bool> MoveNext(CancellationToken cancellationToken) =>
        Task.Run(() => inner.MoveNext(cancellationToken), CancellationToken.None);
}
