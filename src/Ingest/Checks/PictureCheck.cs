using Rondo.Ingest.Planning;
using Rondo.Packaging.Mp4;

namespace Rondo.Ingest.Checks;

/// <summary>Checks the keyframes and the timing of a picture, chunk by chunk.</summary>
internal sealed class PictureCheck(PlannedStrand strand, int timescale)
{
    public const string KeyframesApart = "its keyframes are more than 12 s apart";

    /// <summary>Keyframes meant to be exactly at the limit may measure a little further apart.</summary>
    private const double KeyframeGapAllowanceSeconds = 0.05;

    /// <summary>Players take a longer wait between frames for a hole in what they have fetched.</summary>
    private const double MaxFrameSeconds = 2.05;

    /// <summary>Players place a chunk by when it is decoded, so its keyframe must show no longer than this after that.</summary>
    private const double MaxLeadSeconds = 0.5;

    /// <summary>Where timestamps run backward, ffmpeg puts the frames a tick apart until they have caught up.</summary>
    private const int MaxCrowdedFrames = 3;

    private long? _lastKeyframe;
    private long? _lastShown;
    private int _crowded;

    /// <exception cref="StrandFaultException">It would not play right.</exception>
    public void Add(List<Sample> samples)
    {
        CheckTiming(samples);
        if (strand.IsCopy)
        {
            CheckKeyframes(samples);
        }
    }

    private void CheckTiming(List<Sample> samples)
    {
        foreach (var shown in samples.Select(sample => sample.Present).Order())
        {
            var step = shown - _lastShown;
            if (step > MaxFrameSeconds * timescale)
            {
                throw Timing($"it stands still from {Moments.Show(_lastShown!.Value, timescale)} to {Moments.Show(shown, timescale)}");
            }

            _crowded = step <= 1 ? _crowded + 1 : 0;
            if (_crowded > MaxCrowdedFrames)
            {
                throw Timing($"its timestamps run backward at {Moments.Show(shown, timescale)}");
            }

            _lastShown = shown;
        }

        if (samples[0].Present - samples[0].Decode > MaxLeadSeconds * timescale)
        {
            throw Timing($"its frames are too far apart to be reordered, at {Moments.Show(samples[0].Present, timescale)}");
        }
    }

    private void CheckKeyframes(List<Sample> samples)
    {
        var longest = (IngestLimits.KeyframeGap.TotalSeconds + KeyframeGapAllowanceSeconds) * timescale;
        foreach (var sample in samples)
        {
            if (sample.IsKeyframe)
            {
                _lastKeyframe = sample.Decode;
            }

            if (!samples[0].IsKeyframe || sample.Decode - _lastKeyframe >= longest)
            {
                throw new StrandFaultException(strand, KeyframesApart);
            }
        }
    }

    private StrandFaultException Timing(string reason) => new(strand, reason, FaultKind.Timing);
}
