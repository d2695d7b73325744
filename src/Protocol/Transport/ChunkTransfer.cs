using System.Buffers;
using Google.Protobuf;
using Grpc.Core;
using Rondo.Protocol.Buffers;

namespace Rondo.Protocol.Transport;

/// <summary>
/// The gRPC method that reads a chunk. Its answer is the bare bytes, since a protobuf message would allocate them.
/// It fails with NOT_FOUND when the node lacks the chunk, DATA_LOSS when the bytes fail their checksum, and
/// RESOURCE_EXHAUSTED when the node's queue is full.
/// </summary>
internal static class ChunkTransfer
{
    public const int LargestChunkBytes = 256 << 20;

    public const string Service = "rondo.v1.Chunks";

    /// <summary>Sending does not dispose the buffer; the receiver owns the one it gets.</summary>
    private static readonly Marshaller<ChunkBuffer> Bytes = Marshallers.Create<ChunkBuffer>(Send, Receive);

    public static Method<ReadRequest, ChunkBuffer> Read { get; } =
        new(MethodType.Unary, Service, "Read",
            Marshallers.Create(request => request.ToByteArray(), ReadRequest.Parser.ParseFrom), Bytes);

    /// <summary>Asks a viewer's owner for a segment's chunk. NOT_FOUND means that no session there covers it.</summary>
    public static Method<FetchRequest, ChunkBuffer> Fetch { get; } =
        new(MethodType.Unary, Service, "Fetch",
            Marshallers.Create(request => request.ToByteArray(), FetchRequest.Parser.ParseFrom), Bytes);

    public static AsyncUnaryCall<ChunkBuffer> ReadChunkAsync(this CallInvoker node, ReadRequest request, CallOptions options) =>
        node.AsyncUnaryCall(Read, null, options, request);

    public static AsyncUnaryCall<ChunkBuffer> FetchChunkAsync(this CallInvoker owner, FetchRequest request, CallOptions options) =>
        owner.AsyncUnaryCall(Fetch, null, options, request);

    private static void Send(ChunkBuffer buffer, SerializationContext context)
    {
        context.SetPayloadLength(buffer.Memory.Length);
        var writer = context.GetBufferWriter();
        buffer.Memory.Span.CopyTo(writer.GetSpan(buffer.Memory.Length));
        writer.Advance(buffer.Memory.Length);
        context.Complete();
    }

    private static ChunkBuffer Receive(DeserializationContext context)
    {
        var buffer = BufferPool.Shared.Rent(context.PayloadLength);
        context.PayloadAsReadOnlySequence().CopyTo(buffer.Memory.Span);
        return buffer.Hashed();
    }
}
