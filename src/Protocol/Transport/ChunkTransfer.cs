using Google.Protobuf;
using Grpc.Core;
using Rondo.Protocol.Buffers;

namespace Rondo.Protocol.Transport;

/// <summary>
/// The methods that answer with a chunk's bare bytes, which <see cref="ChunkClient"/> carries.
/// A read fails with NOT_FOUND when the node lacks the chunk, DATA_LOSS when the bytes fail their checksum, and
/// RESOURCE_EXHAUSTED when the node's queue is full.
/// </summary>
internal static class ChunkTransfer
{
    public const int LargestChunkBytes = 256 << 20;

    public const string Service = "rondo.v1.Chunks";

    /// <summary>Holds the gRPC code of a failure, whose text is the body.</summary>
    public const string StatusHeader = "grpc-status";

    /// <summary>A method must name one, though gRPC never sees these bytes.</summary>
    private static readonly Marshaller<ChunkBuffer> Bytes =
        Marshallers.Create<ChunkBuffer>(_ => throw new NotSupportedException(), _ => throw new NotSupportedException());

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
}
