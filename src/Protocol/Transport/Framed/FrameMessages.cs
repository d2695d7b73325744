using System.Buffers;
using Google.Protobuf;
using Grpc.Core;
using Rondo.Protocol.Buffers;

namespace Rondo.Protocol.Transport.Framed;

/// <summary>Turns a method's messages into the bodies of frames and back. A chunk is its own body, so it is never copied.</summary>
internal static class FrameMessages
{
    public static ReadOnlyMemory<byte> BodyOf(object message) =>
        message is ChunkBuffer chunk ? chunk.Memory : ((IMessage)message).ToByteArray();

    /// <summary>Takes the body over.</summary>
    public static T Parse<T>(Marshaller<T> marshaller, ChunkBuffer body)
    {
        if (typeof(T) == typeof(ChunkBuffer))
        {
            return (T)(object)body.Hashed();
        }

        using (body)
        {
            return marshaller.ContextualDeserializer(new Payload(body.Memory));
        }
    }

    private sealed class Payload(ReadOnlyMemory<byte> bytes) : DeserializationContext
    {
        public override int PayloadLength => bytes.Length;

        public override byte[] PayloadAsNewBuffer() => bytes.ToArray();

        public override ReadOnlySequence<byte> PayloadAsReadOnlySequence() => new(bytes);
    }
}
