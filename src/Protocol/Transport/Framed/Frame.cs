using System.Buffers.Binary;
using Grpc.Core;

namespace Rondo.Protocol.Transport.Framed;

/// <summary>What a frame's head and body hold. The values go over the wire.</summary>
internal enum FrameKind : byte
{
    /// <summary>The method's full name, and the request unless that is streamed.</summary>
    Call = 1,

    /// <summary>The text of the status, and the response if the status is OK.</summary>
    Answer = 2,

    /// <summary>Nothing. The caller has given up.</summary>
    Cancel = 3,

    /// <summary>One <see cref="WriteRequest"/>, and the bytes of any chunk that it announces.</summary>
    Part = 4,

    /// <summary>Nothing. There are no more parts.</summary>
    End = 5,
}

/// <summary>The 16 bytes that go before a head and a body. A message is never split, so it is read in one piece.</summary>
/// <param name="Call">Chosen by the caller, so that answers can come in any order.</param>
internal readonly record struct Frame(FrameKind Kind, int Call, StatusCode Status = StatusCode.OK)
{
    public const int Size = 16;

    public int HeadLength { get; init; }

    public int BodyLength { get; init; }

    /// <exception cref="IOException">The bytes are no frame.</exception>
    public static Frame Parse(ReadOnlySpan<byte> bytes)
    {
        var frame = new Frame((FrameKind)bytes[0], BinaryPrimitives.ReadInt32LittleEndian(bytes[4..]), (StatusCode)bytes[1])
        {
            HeadLength = BinaryPrimitives.ReadInt32LittleEndian(bytes[8..]),
            BodyLength = BinaryPrimitives.ReadInt32LittleEndian(bytes[12..]),
        };
        var isSound = frame is
        {
            Kind: >= FrameKind.Call and <= FrameKind.End,
            HeadLength: >= 0 and <= ChunkTransfer.LargestChunkBytes,
            BodyLength: >= 0 and <= ChunkTransfer.LargestChunkBytes,
        };
        return isSound ? frame : throw new IOException("The peer sent a malformed frame, or a message of over 256 MiB.");
    }

    public void Write(Span<byte> bytes)
    {
        bytes[..Size].Clear();
        bytes[0] = (byte)Kind;
        bytes[1] = (byte)Status;
        BinaryPrimitives.WriteInt32LittleEndian(bytes[4..], Call);
        BinaryPrimitives.WriteInt32LittleEndian(bytes[8..], HeadLength);
        BinaryPrimitives.WriteInt32LittleEndian(bytes[12..], BodyLength);
    }
}
