namespace Rondo.Packaging.Playlists;

/// <summary>Bytes to send, in two runs, so that a stored chunk need not be copied behind a head that was made for it.</summary>
internal readonly record struct BodyPiece(ReadOnlyMemory<byte> Head, ReadOnlyMemory<byte> Tail)
{
    public int Length => Head.Length + Tail.Length;

    /// <summary>What it holds of a range, which may reach beyond it.</summary>
    public BodyPiece Within(long start, long end) => new(Slice(Head, start, end), Slice(Tail, start - Head.Length, end - Head.Length));

    private static ReadOnlyMemory<byte> Slice(ReadOnlyMemory<byte> bytes, long start, long end) =>
        bytes[(int)Math.Clamp(start, 0, bytes.Length)..(int)Math.Clamp(end, 0, bytes.Length)];
}
