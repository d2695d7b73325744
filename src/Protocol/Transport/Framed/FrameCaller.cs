using System.Collections.Concurrent;
using System.Text;
using Grpc.Core;
using Rondo.Protocol.Buffers;

namespace Rondo.Protocol.Transport.Framed;

/// <summary>Makes any number of unary calls at once over one connection, until that breaks.</summary>
internal sealed class FrameCaller : IDisposable
{
    private readonly ConcurrentDictionary<int, TaskCompletionSource<ReceivedFrame>> _waiting = new();
    private readonly FrameConnection _connection;
    private volatile Exception? _break;
    private int _lastCall;

    public FrameCaller(FrameConnection connection)
    {
        _connection = connection;
        _ = ReceiveAsync();
    }

    public bool IsBroken => _break is not null;

    /// <summary>The body of an answer, which the caller owns.</summary>
    /// <exception cref="RpcException">The answer is an error.</exception>
    public static ChunkBuffer BodyOf(ReceivedFrame answer)
    {
        if (answer.Frame.Status == StatusCode.OK)
        {
            return answer.Body;
        }

        answer.Body.Dispose();
        throw new RpcException(new Status(answer.Frame.Status, Encoding.UTF8.GetString(answer.Head)));
    }

    public async Task<ChunkBuffer> CallAsync(IMethod method, object request, CancellationToken cancel)
    {
        var call = Interlocked.Increment(ref _lastCall);
        var answer = new TaskCompletionSource<ReceivedFrame>();
        _waiting[call] = answer;
        try
        {
            if (_break is { } cause)
            {
                throw new IOException(cause.Message, cause);
            }

            // The send is not awaited, since a peer that has frozen could hold it up long after the caller has given up.
            _ = SendAsync(new(FrameKind.Call, call), Encoding.UTF8.GetBytes(method.FullName), FrameMessages.BodyOf(request), cancel);
            using var givenUp = cancel.UnsafeRegister(_ => GiveUp(call, cancel), null);
            return BodyOf(await answer.Task.ConfigureAwait(false));
        }
        finally
        {
            _waiting.TryRemove(call, out _);
        }
    }

    public void Dispose() => _connection.Dispose();

    private void GiveUp(int call, CancellationToken cancel)
    {
        if (_waiting.TryRemove(call, out var answer))
        {
            _ = SendAsync(new(FrameKind.Cancel, call), [], default, CancellationToken.None);
            answer.TrySetCanceled(cancel);
        }
    }

    private async Task SendAsync(Frame frame, byte[] head, ReadOnlyMemory<byte> body, CancellationToken cancel) =>
        await _connection.SendAsync(frame, head, body, cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>A send that fails closes the connection, so its error arrives here too.</summary>
    private async Task ReceiveAsync()
    {
        try
        {
            while (true)
            {
                var received = await _connection.ReadAsync().ConfigureAwait(false);
                if (_waiting.TryRemove(received.Frame.Call, out var answer))
                {
                    answer.SetResult(received);
                }
                else
                {
                    received.Body.Dispose();
                }
            }
        }
        catch (Exception error)
        {
            _break = error;
            Dispose();
            foreach (var call in _waiting.Keys)
            {
                if (_waiting.TryRemove(call, out var answer))
                {
                    answer.SetException(error);
                }
            }
        }
    }
}
