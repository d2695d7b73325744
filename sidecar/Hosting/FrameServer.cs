using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rondo.Nodes;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Protocol.Transport.Framed;

namespace Rondo.Sidecar.Hosting;

/// <summary>Serves a node's methods over framed connections. Messages are read and written here, and handled on the node's loop.</summary>
internal sealed class FrameServer : ServiceBinderBase
{
    /// <summary>How long a sender is given to notice an early answer.</summary>
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, Handler> _unary = [];
    private readonly NodeLoop _loop;
    private readonly CredentialFolder _credentials;
    private readonly ILogger _log;
    private ClientStreamingServerMethod<WritePart, Empty>? _write;

    public FrameServer(NodeMethods methods, CredentialFolder credentials, ILogger<FrameServer> log)
    {
        _loop = methods.Loop;
        _credentials = credentials;
        _log = log;
        methods.BindTo(this);
    }

    private delegate Task<object> Handler(ChunkBuffer request, string caller, CancellationToken cancel);

    public override void AddMethod<TRequest, TResponse>(Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler)
    {
        var priority = ClusterNode.PriorityOf(method);
        _unary.Add(method.FullName, async (body, caller, cancel) =>
        {
            var request = FrameMessages.Parse(method.RequestMarshaller, body);
            NodeMethods.Authorize(method, caller);
            return await _loop.RunAsync(() => handler!(request, new BareCallContext(cancel)), priority);
        });
    }

    public override void AddMethod<TRequest, TResponse>(
        Method<TRequest, TResponse> method, ClientStreamingServerMethod<TRequest, TResponse>? handler) =>
        _write = (ClientStreamingServerMethod<WritePart, Empty>?)(object?)handler;

    /// <summary>Returns after the writing of a pack, and otherwise throws when the connection ends.</summary>
    public async Task ServeAsync(Socket socket, CancellationToken handshakeLimit)
    {
        var (connection, caller) = await FrameHandshake.AcceptAsync(socket, _credentials.Current(), handshakeLimit);
        var underWay = new ConcurrentDictionary<int, CancellationTokenSource>();
        try
        {
            while (true)
            {
                var (frame, head, body) = await connection.ReadAsync(CancellationToken.None);
                var method = Encoding.UTF8.GetString(head);
                if (frame.Kind == FrameKind.Call && _unary.TryGetValue(method, out var handler))
                {
                    _ = CallAsync(frame.Call, cancel => handler(body, caller, cancel));
                    continue;
                }

                body.Dispose();
                if (frame.Kind == FrameKind.Cancel)
                {
                    underWay.GetValueOrDefault(frame.Call)?.Cancel();
                }
                else if (method == PackTransfer.Write.FullName && _write is not null)
                {
                    await ReceivePackAsync(connection, _write);
                    return;
                }
                else
                {
                    var unknown = CallFaults.Of(StatusCode.Unimplemented, "The method is unknown.");
                    await AnswerAsync(connection, frame.Call, () => throw unknown);
                }
            }
        }
        finally
        {
            foreach (var call in underWay.Values)
            {
                call.Cancel();
            }
        }

        // The token source has no timer to free, and the reading task may still cancel it, so it is left to the collector.
        async Task CallAsync(int call, Func<CancellationToken, Task<object>> handle)
        {
            var givenUp = new CancellationTokenSource();
            underWay[call] = givenUp;
            await AnswerAsync(connection, call, () => handle(givenUp.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            underWay.TryRemove(call, out _);
        }
    }

    private async Task ReceivePackAsync(FrameConnection connection, ClientStreamingServerMethod<WritePart, Empty> write)
    {
        var parts = new OffLoopReader<WritePart>(new PartReader(connection));
        await AnswerAsync(connection, call: 0, async () => await _loop.RunAsync(() => write(parts, new BareCallContext(default))));
        using var limit = new CancellationTokenSource(DrainTimeout);
        await connection.DrainAsync(limit.Token);
    }

    private async Task AnswerAsync(FrameConnection connection, int call, Func<Task<object>> handle)
    {
        object response;
        try
        {
            response = await handle();
        }
        catch (Exception error)
        {
            var status = StatusOf(error);
            await connection.SendAsync(new(FrameKind.Answer, call, status.StatusCode), Encoding.UTF8.GetBytes(status.Detail));
            return;
        }

        using (response as ChunkBuffer)
        {
            await connection.SendAsync(new(FrameKind.Answer, call), body: FrameMessages.BodyOf(response));
        }
    }

    private Status StatusOf(Exception error)
    {
        if ((error as RpcException ?? error.ToCallError()) is { } expected)
        {
            return expected.Status;
        }

        _log.CallFailed(error);
        return new(StatusCode.Unknown, "The call met a fault of the node's own; see its log.");
    }

    private sealed class PartReader(FrameConnection connection) : IAsyncStreamReader<WritePart>
    {
        public WritePart Current { get; private set; } = null!;

        public async Task<bool> MoveNext(CancellationToken cancellationToken)
        {
            var (frame, head, body) = await connection.ReadAsync(cancellationToken);
            var request = WriteRequest.Parser.ParseFrom(head);
            if (request.Chunk is null)
            {
                body.Dispose();
                Current = new(request);
            }
            else
            {
                Current = new(request, body.Memory) { Received = body.Hashed() };
            }

            return frame.Kind == FrameKind.Part;
        }
    }
}
