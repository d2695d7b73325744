using System.Buffers.Text;
using System.Globalization;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Rondo.Protocol.Buffers;

namespace Rondo.Protocol.Transport;

/// <summary>
/// Makes each call that answers with a chunk as <c>GET /SERVICE/METHOD?REQUEST</c> on HTTP/1.1. So every chunk has a connection to
/// itself, and none waits behind another. The bytes are read straight into their buffer.
/// </summary>
internal sealed class ChunkClient(HttpClient http) : Interceptor
{
    public override AsyncUnaryCall<TResponse> AsyncUnaryCall<TRequest, TResponse>(
        TRequest request, ClientInterceptorContext<TRequest, TResponse> context, AsyncUnaryCallContinuation<TRequest, TResponse> next)
    {
        if (typeof(TResponse) != typeof(ChunkBuffer))
        {
            return next(request, context);
        }

        var path = $"{context.Method.FullName}?{Base64Url.EncodeToString(((IMessage)request).ToByteArray())}";
        return BareCalls.Of((Task<TResponse>)(object)GetAsync(path, context.Options.CancellationToken));
    }

    private async Task<ChunkBuffer> GetAsync(string path, CancellationToken cancel)
    {
        ChunkBuffer? chunk = null;
        var hasEnded = false;
        using var request = new HttpRequestMessage(HttpMethod.Get, path);
        request.Options.Set(HandshakeQueue.HasEnded, () => Volatile.Read(ref hasEnded));
        try
        {
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancel).ConfigureAwait(false);
            if (!response.IsSuccessStatusCode || response.Content.Headers.ContentLength is not { } length)
            {
                var code = response.Headers.TryGetValues(ChunkTransfer.StatusHeader, out var codes)
                    ? (StatusCode)int.Parse(codes.First(), CultureInfo.InvariantCulture)
                    : StatusCode.Unknown;
                throw new RpcException(new(code, await response.Content.ReadAsStringAsync(cancel).ConfigureAwait(false)));
            }

            chunk = BufferPool.Shared.Rent((int)length);
            var body = await response.Content.ReadAsStreamAsync(cancel).ConfigureAwait(false);
            await body.ReadExactlyAsync(chunk.Memory, cancel).ConfigureAwait(false);
            return chunk.Hashed();
        }
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException or ObjectDisposedException)
        {
            chunk?.Dispose();
            var code = cancel.IsCancellationRequested ? StatusCode.Cancelled : StatusCode.Unavailable;
            throw new RpcException(new(code, error.Message, error));
        }
        finally
        {
            Volatile.Write(ref hasEnded, true);
        }
    }
}
