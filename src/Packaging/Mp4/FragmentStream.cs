using System.Buffers.Binary;

namespace Rondo.Packaging.Mp4;

/// <summary>Splits one track's fragmented MP4 into its init segment and its chunks, through two buffers used in turn.</summary>
internal sealed class FragmentStream(Stream stream, int maxBytes)
{
    private const int InitialBufferBytes = 64 * 1024;

    private byte[] _buffer = new byte[InitialBufferBytes];
    private byte[] _previous = new byte[InitialBufferBytes];

    /// <summary>The ftyp and moov boxes, or nothing when the stream is empty.</summary>
    public ValueTask<ReadOnlyMemory<byte>> ReadInitAsync(CancellationToken cancel) => ReadThroughAsync("moov", cancel);

    /// <summary>The next moof and mdat boxes, valid until the read after the next; nothing at the end.</summary>
    public ValueTask<ReadOnlyMemory<byte>> ReadChunkAsync(CancellationToken cancel) => ReadThroughAsync("mdat", cancel);

    private async ValueTask<ReadOnlyMemory<byte>> ReadThroughAsync(string lastType, CancellationToken cancel)
    {
        const int header = BoxReader.HeaderLength;
        (_buffer, _previous) = (_previous, _buffer);
        var filled = 0;
        while (true)
        {
            var read = await stream.ReadAtLeastAsync(_buffer.AsMemory(filled, header), header, throwOnEndOfStream: false, cancel);
            if (read == 0 && filled == 0)
            {
                return default;
            }

            if (read != header)
            {
                throw CutShort();
            }

            var length = BinaryPrimitives.ReadUInt32BigEndian(_buffer.AsSpan(filled));
            if (length < header || filled + length > maxBytes)
            {
                throw new InvalidDataException($"an MP4 box of {length} bytes does not fit a chunk, which holds {maxBytes}");
            }

            var end = filled + (int)length;
            if (end + header > _buffer.Length)
            {
                Array.Resize(ref _buffer, Math.Min(maxBytes, end + (end / 2)) + header);
            }

            var content = _buffer.AsMemory((filled + header)..end);
            if (!content.IsEmpty)
            {
                read = await stream.ReadAtLeastAsync(content, content.Length, throwOnEndOfStream: false, cancel);
                if (read < content.Length)
                {
                    throw CutShort();
                }
            }

            if (System.Text.Ascii.Equals(_buffer.AsSpan(filled + 4, 4), lastType))
            {
                return _buffer.AsMemory(0, end);
            }

            filled = end;
        }
    }

    private static EndOfStreamException CutShort() => new("the stream ends inside a fragment");
}
