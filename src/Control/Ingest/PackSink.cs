using Grpc.Core;
using Rondo.Core.Planning;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Ingest;

/// <summary>
/// Streams each chunk to the nodes that hold it. It keeps no chunk, and disposing it before the commit leaves no pack.
/// </summary>
internal sealed class PackSink(IngestOrder order, INodeChannels channels) : IChunkSink, IDisposable
{
    private const int ConnectAttempts = 3;

    /// <summary>The nodes are told the ingest's progress each time it has grown by this fraction.</summary>
    private const double ProgressStep = 0.01;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan ConnectRetryDelay = TimeSpan.FromSeconds(1);

    /// <summary>How long to wait, after a write fails, for the response that says why.</summary>
    private static readonly TimeSpan ErrorResponseTimeout = TimeSpan.FromSeconds(1);

    /// <summary>A node that accepts no data for this long is treated as hung.</summary>
    private static readonly TimeSpan WriteTimeout = TimeSpan.FromMinutes(2);

    /// <summary>A commit waits for all of the pack to reach the disk.</summary>
    private static readonly TimeSpan CommitTimeout = TimeSpan.FromMinutes(30);

    private readonly Dictionary<string, AsyncClientStreamingCall<WritePart, Empty>> _calls = [];
    private double _reportedProgress;
    private long _sentBytes;

    /// <summary>How large the title will be, going by what has been cut so far.</summary>
    private long? LikelyBytes => _reportedProgress > 0 ? (long)(_sentBytes / Math.Min(1, _reportedProgress + ProgressStep)) : null;

    public async ValueTask BeginAsync(long expectedBytes, IReadOnlyList<int> shared, CancellationToken cancel)
    {
        Dispose();
        _reportedProgress = 0;
        _sentBytes = 0;
        await Task.WhenAll(order.Addresses.Select(address => ConnectAsync(address, cancel)));
        var label =
            new PackLabel { Id = order.Id.ToRecord(), Fingerprint = order.Fingerprint, Placement = order.Placement.ToRecord() };
        var shares = order.Placement.BytesByNode([(StrandKind.Video, expectedBytes)]);
        foreach (var (node, address) in order.Placement.Nodes.Zip(order.Addresses))
        {
            // The call outlasts the step that begins it, and ends when this is disposed.
            _calls[node] = channels.To(address).WritePack(CancellationToken.None);
        }

        WriteRequest.Types.SharedStrands? kept = shared.Any(id => id >= 0)
            ? new() { Version = order.Basis!.Version, Generation = order.Basis.Generation, Strands = { shared } }
            : null;
        WritePart Begin(string node) => new(new() { Begin = new() { Label = label, ExpectedBytes = shares[node], Shared = kept } });
        await SendAsync(_calls.Keys, Begin, cancel);
    }

    public async ValueTask WriteAsync(CutChunk chunk, double progress, CancellationToken cancel)
    {
        var header = new WriteRequest.Types.ChunkHeader
        {
            Strand = chunk.Strand,
            Index = chunk.Index,
            Checksum = chunk.Checksum,
            PlaysMs = (long)chunk.Plays.TotalMilliseconds,
        };
        await SendAsync(order.Placement.NodesOf(chunk.Kind, chunk.Index), _ => new(new() { Chunk = header }, chunk.Bytes), cancel);
        _sentBytes += chunk.Bytes.Length;
        if (progress >= _reportedProgress + ProgressStep)
        {
            _reportedProgress = progress;
            await SendAsync(_calls.Keys, _ => new(new() { Progress = progress }), cancel);
        }
    }

    /// <summary>Completes when every node has its pack safely on disk.</summary>
    public Task CommitAsync(Title title, CancellationToken cancel)
    {
        var commit = new WritePart(new() { Commit = title.ToRecord() });
        return OnEachAsync(_calls.Keys, CommitTimeout, async (_, call) =>
        {
            await call.RequestStream.WriteAsync(commit);
            await call.RequestStream.CompleteAsync();
            await call.ResponseAsync;
        }, cancel);
    }

    public void Dispose()
    {
        foreach (var call in _calls.Values)
        {
            call.Dispose();
        }

        _calls.Clear();
    }

    private Task SendAsync(IEnumerable<string> nodes, Func<string, WritePart> partFor, CancellationToken cancel) =>
        OnEachAsync(nodes, WriteTimeout, (node, call) => call.RequestStream.WriteAsync(partFor(node)), cancel);

    private Task OnEachAsync(
        IEnumerable<string> nodes,
        TimeSpan timeout,
        Func<string, AsyncClientStreamingCall<WritePart, Empty>, Task> send,
        CancellationToken cancel) =>
        Task.WhenAll(nodes.Select(async node =>
        {
            var call = _calls[node];
            try
            {
                await send(node, call).WaitAsync(timeout, cancel);
            }
            catch (Exception error) when (error is RpcException or TimeoutException or IOException or InvalidOperationException)
            {
                cancel.ThrowIfCancellationRequested();
                throw await ExplainAsync(node, call, error);
            }
        }));

    /// <summary>A failed write says only that the call has ended. The node's reason is in the call's response.</summary>
    private async Task<IngestException> ExplainAsync(
        string node, AsyncClientStreamingCall<WritePart, Empty> call, Exception error)
    {
        await Task.WhenAny(call.ResponseAsync, Task.Delay(ErrorResponseTimeout));
        var cause = call.ResponseAsync.Exception?.InnerException ?? error;
        return cause is RpcException { StatusCode: StatusCode.ResourceExhausted }
            ? new(IngestException.NoSpace, $"{node} has no space for it: {cause.Cause()}", transient: true) { NeededBytes = LikelyBytes }
            : new(IngestFailure.StorageUnavailable, $"{node} did not take the data: {cause.Cause()}", transient: true);
    }

    /// <summary>
    /// Opens the connection before the first write, with retries. A first connection can time out on a busy machine, and that
    /// should not waste a download. If every attempt fails, the first write reports the error.
    /// </summary>
    private async Task ConnectAsync(string address, CancellationToken cancel)
    {
        for (var attempt = 0; attempt < ConnectAttempts; attempt++)
        {
            using var call = new Node.NodeClient(channels.To(address)).DescribeAsync(new(), cancellationToken: cancel);
            await Task.WhenAny(call.ResponseAsync, Task.Delay(ConnectTimeout, cancel));
            if (call.ResponseAsync.IsCompletedSuccessfully)
            {
                return;
            }

            await Task.Delay(ConnectRetryDelay, cancel);
        }
    }
}
