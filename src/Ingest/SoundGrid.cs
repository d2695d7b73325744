using Rondo.Packaging.Mp4;

namespace Rondo.Ingest;

/// <summary>
/// Lays encoded AAC back to back, with silence in its holes, and cuts it into chunks. ffmpeg fills most holes itself, but not
/// one at which the source's format changes.
/// </summary>
internal sealed class SoundGrid(InitSegment init, int channels, TimeSpan chunkDuration)
{
    private const int Frame = SoundFrames.AacSamples;

    /// <summary>More than half a frame, so that a sound whose time wavers is not moved back and forth.</summary>
    private const int Slack = Frame * 3 / 4;

    private readonly byte[] _silence = AacSilence.Frame(init.Configuration, channels);
    private readonly int _framesPerChunk = (int)Math.Ceiling(chunkDuration.TotalSeconds * init.Timescale / Frame);
    private readonly List<byte[]> _frames = [];
    private long? _next;
    private int _sequence;

    /// <summary>The chunks that a fragment from ffmpeg completes.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Add(ReadOnlyMemory<byte> fragment)
    {
        foreach (var sample in Fragment.Parse(fragment.Span))
        {
            _next ??= sample.Decode;
            while (_next - sample.Decode <= Slack)
            {
                var isDue = sample.Decode - _next <= Slack;
                _frames.Add(isDue ? fragment.Slice(sample.Offset, sample.Length).ToArray() : _silence);
                _next += Frame;
                if (_frames.Count == _framesPerChunk)
                {
                    yield return Cut();
                }

                if (isDue)
                {
                    break;
                }
            }
        }
    }

    public IEnumerable<ReadOnlyMemory<byte>> Finish() => _frames.Count > 0 ? [Cut()] : [];

    private ReadOnlyMemory<byte> Cut()
    {
        var start = _next!.Value - (_frames.Count * Frame);
        var samples = _frames
            .Select((frame, index) => new Sample(start + (index * Frame), start + (index * Frame), Frame, 0, frame.Length, true))
            .ToArray();
        _sequence++;
        var chunk = FragmentWriter.Write(_sequence, samples, index => _frames[index]);
        _frames.Clear();
        return chunk;
    }
}
