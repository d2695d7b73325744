using System.IO.Hashing;
using Rondo.Core.Titles;
using Rondo.Media.Mp4;

namespace Rondo.Media.Ingest;

/// <summary>The picture turned out not to be fit to copy. The message says why.</summary>
internal sealed class CannotCopyException(string reason) : Exception(reason);

/// <summary>
/// Measures one track's chunks as they are cut. Headers give nonsense for frame rates and lengths, so none is used.
/// </summary>
internal sealed class StrandBuilder(int id, PlannedStrand plan, byte[] initBytes)
{
    /// <summary>Keyframes meant to be exactly at the limit may measure a little further apart.</summary>
    private const double KeyframeGapAllowanceSeconds = 0.05;

    private readonly InitSegment _init = InitSegment.Parse(initBytes);
    private readonly List<Chunk> _chunks = [];
    private long _samples;
    private long _lastKeyframe;
    private bool _independent = true;

    /// <summary>How much has been cut so far.</summary>
    public double Seconds => (double)(_chunks[^1].Start + _chunks[^1].Duration - _chunks[0].Start) / _init.Timescale;

    public CutChunk Add(ReadOnlyMemory<byte> bytes)
    {
        var samples = Fragment.Parse(bytes.Span);
        var start = samples.Min(sample => sample.Present);
        var duration = Math.Max(1, samples.Max(sample => sample.Present + sample.Duration) - start);
        if (plan.Kind == StrandKind.Video && plan.IsCopy)
        {
            RequireKeyframes(samples);
        }

        // With reordered frames only the next chunk's start says exactly where one ends.
        if (_chunks.Count > 0)
        {
            _chunks[^1] = _chunks[^1] with { Duration = start - _chunks[^1].Start };
            if (_chunks[^1].Duration <= 0)
            {
                const string fault = "its timestamps run backward";
                throw plan is { Kind: StrandKind.Video, IsCopy: true }
                    ? new CannotCopyException(fault)
                    : new InvalidDataException(fault);
            }
        }

        // A frame that shows before its chunk's keyframe may refer to the chunk before.
        _independent &= start == samples[0].Present;
        _samples += samples.Count;
        var keyframeLength = plan.Kind == StrandKind.Video ? samples[0].Offset + samples[0].Length : 0;
        var lead = (int)(start - samples[0].Decode);
        _chunks.Add(new(start, duration, bytes.Length, XxHash3.HashToUInt64(bytes.Span), keyframeLength, lead));
        var plays = TimeSpan.FromSeconds((double)duration / _init.Timescale);
        return new(id, plan.Kind, _chunks.Count - 1, plays, _chunks[^1].Checksum, bytes);
    }

    public Strand Build() => new()
    {
        Id = id,
        Kind = plan.Kind,
        Timescale = _init.Timescale,
        Chunks = _chunks.ToArray(),
        Codec = _init.Codec,
        Init = initBytes,
        Language = plan.Language,
        Name = plan.Name,
        Width = _init.Width,
        Height = _init.Height,
        FrameRate = plan.Kind == StrandKind.Video ? Math.Round(_samples / Seconds, 3) : 0,
        Channels = plan.Channels,
        SampleRate = plan.SampleRate,
        Independent = _independent,
        TranscodeReason = plan.Reason,
    };

    private void RequireKeyframes(List<Sample> samples)
    {
        var longest = (IngestLimits.KeyframeGap.TotalSeconds + KeyframeGapAllowanceSeconds) * _init.Timescale;
        foreach (var sample in samples)
        {
            if (sample.IsKeyframe)
            {
                _lastKeyframe = sample.Decode;
            }

            // A frame's own duration does not count: one held for long, as in a screen recording, gains nothing from a transcode.
            if (sample.Decode - _lastKeyframe >= longest)
            {
                throw new CannotCopyException(IngestPlan.KeyframesApart);
            }
        }

        if (!samples[0].IsKeyframe)
        {
            throw new CannotCopyException(IngestPlan.KeyframesApart);
        }
    }
}
