using System.Text;
using Google.Protobuf;
using Grpc.Core;

namespace Rondo.Protocol.Transport.Framed;

/// <summary>The writing of one pack, on a connection of its own, so that a slow disk holds back this sender alone.</summary>
internal sealed class FrameUpload(FrameConnection connection) : IClientStreamWriter<WritePart>
{
    public WriteOptions? WriteOptions { get; set; }

    public static async Task<AsyncClientStreamingCall<WritePart, Empty>> BeginAsync(FrameConnection connection)
    {
        await connection.SendAsync(new(FrameKind.Call, 0), Encoding.UTF8.GetBytes(PackTransfer.Write.FullName)).ConfigureAwait(false);
        return BareCalls.Of(new FrameUpload(connection), ReceiveAnswerAsync(connection), connection.Dispose);
    }

    public Task WriteAsync(WritePart message) => connection.SendAsync(new(FrameKind.Part, 0), message.Request.ToByteArray(), message.Bytes);

    /// <summary>The node may have answered already, which closes the connection. Only that answer says how the call went.</summary>
    public async Task CompleteAsync() =>
        await connection.SendAsync(new(FrameKind.End, 0)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private static async Task<Empty> ReceiveAnswerAsync(FrameConnection connection)
    {
        using (connection)
        {
            var answer = await connection.ReadAsync().ConfigureAwait(false);
            return FrameMessages.Parse(PackTransfer.Write.ResponseMarshaller, FrameCaller.BodyOf(answer));
        }
    }
}
