using System.Buffers;
using System.Buffers.Binary;
using Google.Protobuf;
using Grpc.Core;
using Rondo.Protocol.Buffers;

namespace Rondo.Protocol.Transport;

/// <summary>One message of a write, and the bytes of the chunk that it announces, if it does.</summary>
internal sealed record WritePart(WriteRequest Request, ReadOnlyMemory<byte> Bytes = default)
{
    /// <summary>On the receiving side, what holds the bytes. The receiver disposes it.</summary>
    public ChunkBuffer? Received { get; init; }
}

/// <summary>
/// The gRPC method that writes one pack: a label, its chunks, then the title, which commits it. A broken call leaves nothing.
/// Each message is the length of a <see cref="WriteRequest"/>, that request, and then any bytes of a chunk.
/// </summary>
internal static class PackTransfer
{
    public static Method<WritePart, Empty> Write { get; } = new(
        MethodType.ClientStreaming,
        ChunkTransfer.Service,
        "Write",
        Marshallers.Create<WritePart>(Send, Receive),
        Marshallers.Create(answer => answer.ToByteArray(), Empty.Parser.ParseFrom));

    public static AsyncClientStreamingCall<WritePart, Empty> WritePack(this CallInvoker node, CancellationToken cancel = default) =>
        node.AsyncClientStreamingCall(Write, null, new(cancellationToken: cancel));

    private static void Send(WritePart part, SerializationContext context)
    {
        var requestLength = part.Request.CalculateSize();
        var length = sizeof(int) + requestLength + part.Bytes.Length;
        context.SetPayloadLength(length);
        var writer = context.GetBufferWriter();
        var message = writer.GetSpan(length);
        BinaryPrimitives.WriteInt32LittleEndian(message, requestLength);
        part.Request.WriteTo(message.Slice(sizeof(int), requestLength));
        part.Bytes.Span.CopyTo(message[(sizeof(int) + requestLength)..]);
        writer.Advance(length);
        context.Complete();
    }

    private static WritePart Receive(DeserializationContext context)
    {
        var message = new SequenceReader<byte>(context.PayloadAsReadOnlySequence());
        if (!message.TryReadLittleEndian(out int requestLength) || requestLength < 0
            || !message.TryReadExact(requestLength, out var bytes))
        {
            throw new RpcException(new Status(StatusCode.InvalidArgument, "A part of the write is cut short."));
        }

        var request = WriteRequest.Parser.ParseFrom(bytes);
        if (request.Chunk is null)
        {
            return new(request);
        }

        var chunk = BufferPool.Shared.Rent((int)message.Remaining);
        message.UnreadSequence.CopyTo(chunk.Memory.Span);
        return new(request, chunk.Memory) { Received = chunk.Hashed() };
    }
}
