using System.IO.Hashing;
using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Planning;
using Rondo.Packaging.Mp4;

namespace Rondo.Ingest;

/// <summary>Checks and measures one track's chunks as they are cut. Headers give nonsense for rates and lengths, so none is used.</summary>
internal sealed class StrandBuilder
{
    /// <summary>
    /// A picture that starts later than its sound by between these shows its first frame meanwhile. Chromium's own HLS player starts
    /// all tracks together, so a gap that is left puts them out of step by as much.
    /// </summary>
    private const double MinHoldSeconds = 0.01;
    private const double MaxHoldSeconds = 5;

    private readonly int _id;
    private readonly PlannedStrand _plan;
    private readonly double? _soundStart;
    private readonly byte[] _initBytes;
    private readonly InitSegment _init;
    private readonly PictureCheck _picture;
    private readonly SoundCheck _sound;
    private readonly BitstreamCheck _bitstream;
    private readonly List<Chunk> _chunks = [];
    private long _samples;
    private long _firstFrame;
    private long _lastFrame;
    private bool _independent = true;

    /// <param name="soundStart">When the title's first sound starts, in seconds of media time.</param>
    public StrandBuilder(int id, PlannedStrand plan, byte[] init, double? soundStart)
    {
        _id = id;
        _plan = plan;
        _soundStart = soundStart;
        _initBytes = init;
        _init = InitSegment.Parse(init);
        _picture = new(plan, _init.Timescale);
        _sound = new(plan, _init);
        _bitstream = new(plan, _init);
    }

    /// <summary>How much has been cut so far.</summary>
    public double Seconds => (double)(_chunks[^1].Start + _chunks[^1].Duration - _chunks[0].Start) / _init.Timescale;

    /// <exception cref="StrandFaultException">It would not play right.</exception>
    public CutChunk Add(ReadOnlyMemory<byte> bytes)
    {
        var samples = Fragment.Parse(bytes.Span);
        Check(samples, bytes.Span);
        _lastFrame = samples.Max(sample => sample.Present);
        if (_chunks.Count == 0)
        {
            _firstFrame = samples[0].Present;
            bytes = HoldFirstFrame(bytes, samples);
            samples = Fragment.Parse(bytes.Span);
        }

        var start = samples.Min(sample => sample.Present);
        var duration = Math.Max(1, samples.Max(sample => sample.Present + sample.Duration) - start);

        // With reordered frames only the next chunk's start says exactly where one ends.
        if (_chunks.Count > 0)
        {
            _chunks[^1] = _chunks[^1] with { Duration = start - _chunks[^1].Start };
            if (_chunks[^1].Duration <= 0)
            {
                throw new StrandFaultException(_plan, "its timestamps run backward", FaultKind.Timing);
            }
        }

        // A frame that shows before its chunk's keyframe may refer to the chunk before.
        _independent &= start == samples[0].Present;
        _samples += samples.Count;
        var keyframeLength = _plan.Kind == StrandKind.Video ? samples[0].Offset + samples[0].Length : 0;
        var lead = (int)(start - samples[0].Decode);
        _chunks.Add(new(start, duration, bytes.Length, XxHash3.HashToUInt64(bytes.Span), keyframeLength, lead));
        var plays = TimeSpan.FromSeconds((double)duration / _init.Timescale);
        return new(_id, _plan.Kind, _chunks.Count - 1, plays, _chunks[^1].Checksum, bytes);
    }

    public MadeStrand Build()
    {
        var strand = new Strand
        {
            Id = _id,
            Kind = _plan.Kind,
            Timescale = _init.Timescale,
            Chunks = _chunks.ToArray(),
            Codec = _init.Codec,
            Init = _initBytes,
            Language = _plan.Language,
            Name = _plan.Name,
            Role = _plan.Role,
            SourceIndex = _plan.SourceIndex,
            CaptionChannels = [.. _bitstream.CaptionChannels],
            Width = _init.Width,
            Height = _init.Height,
            FrameRate = _plan.Kind == StrandKind.Video ? FrameRate() : 0,
            Channels = _plan.Channels,
            SampleRate = _plan.SampleRate,
            Independent = _independent,
            TranscodeReason = _plan.Reason,
        };
        return new(_plan, strand, (double)_firstFrame / _init.Timescale, (double)_lastFrame / _init.Timescale);
    }

    /// <summary>The time for which the first frame was held does not count.</summary>
    private double FrameRate() =>
        Math.Round(_samples / (Seconds - (Math.Max(0, _firstFrame - _chunks[0].Start) / (double)_init.Timescale)), 3);

    private void Check(List<Sample> samples, ReadOnlySpan<byte> chunk)
    {
        if (_plan.Kind == StrandKind.Video)
        {
            _picture.Add(samples);
            _bitstream.Add(samples, chunk);
        }
        else
        {
            _sound.Add(samples, chunk);
        }
    }

    /// <summary>
    /// A capture has sound from its start, but a picture only from its first keyframe. Players would wait for the picture.
    /// </summary>
    private ReadOnlyMemory<byte> HoldFirstFrame(ReadOnlyMemory<byte> chunk, List<Sample> samples)
    {
        var late = ((double)samples[0].Present / _init.Timescale) - _soundStart;
        if (_plan.Kind != StrandKind.Video || late is not (> MinHoldSeconds and <= MaxHoldSeconds))
        {
            return chunk;
        }

        // Frames that show before the keyframe refer to what was never recorded.
        var keyframe = samples[0];
        var kept = samples.FindAll(sample => sample.Present >= keyframe.Present);

        // The other frames keep their decode times, or the last of them would run into those of the next chunk.
        var hold = (long)(late.Value * _init.Timescale);
        kept[0] = keyframe with { Decode = keyframe.Decode - hold, Present = keyframe.Present - hold };
        for (var index = 0; index < kept.Count; index++)
        {
            var end = index + 1 < kept.Count ? kept[index + 1].Decode : samples[^1].Decode + samples[^1].Duration;
            kept[index] = kept[index] with { Duration = end - kept[index].Decode };
        }

        return FragmentWriter.Rewrite(chunk, [.. kept]);
    }
}
