namespace Rondo.Cli.Live;

/// <summary>A feed's bytes, which simply end when the sender breaks off or goes silent. What came before is then recorded whole.</summary>
/// <param name="read">Reads as a stream does.</param>
internal sealed class FeedStream(Func<Memory<byte>, CancellationToken, ValueTask<int>> read) : Stream
{
    /// <summary>A connection that has died unnoticed must make way for the sender's next.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(5);

    private bool _hasEnded;

    /// <summary>A byte that was read already, to see that the feed has begun.</summary>
    public ReadOnlyMemory<byte> Ahead { get; set; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (Ahead is { Length: > 0 } ahead)
        {
            ahead.CopyTo(buffer);
            Ahead = default;
            return ahead.Length;
        }

        using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        silence.CancelAfter(LongestSilence);
        try
        {
            var length = _hasEnded ? 0 : await read(buffer, silence.Token);
            _hasEnded = length == 0;
            return length;
        }
        catch (Exception error) when (error is IOException or OperationCanceledException && !cancellationToken.IsCancellationRequested)
        {
            _hasEnded = true;
            return 0;
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Flush()
    {
    }
}
