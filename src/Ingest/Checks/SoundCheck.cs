using Rondo.Ingest.Planning;
using Rondo.Packaging.Mp4;
using static System.FormattableString;

namespace Rondo.Ingest.Checks;

/// <summary>
/// Checks that a sound's frames, played back to back, come when their timestamps say. Browsers play them that way, so a hole
/// or a drifting clock would put the sound out of step for the rest of the title.
/// </summary>
internal sealed class SoundCheck(PlannedStrand strand, InitSegment init)
{
    private const double MaxDriftSeconds = 0.025;

    /// <summary>When the next frame is heard, in seconds.</summary>
    private double? _heard;

    /// <exception cref="StrandFaultException">It would not play right.</exception>
    public void Add(List<Sample> samples, ReadOnlySpan<byte> chunk)
    {
        if (SoundFrames.HasOwnLayout(init))
        {
            throw new StrandFaultException(strand, "browsers cannot play AAC with a channel layout of its own");
        }

        foreach (var sample in samples)
        {
            var stamped = (double)sample.Decode / init.Timescale;
            _heard ??= stamped;
            var drift = stamped - _heard.Value;
            if (Math.Abs(drift) > MaxDriftSeconds)
            {
                var moment = Moments.Show((long)(_heard.Value * init.Timescale), init.Timescale);
                throw new StrandFaultException(
                    strand, Invariant($"it has {(drift > 0 ? "a hole" : "an overlap")} of {Math.Abs(drift):0.00} s at {moment}"));
            }

            _heard += SoundFrames.Seconds(init, chunk.Slice(sample.Offset, sample.Length)) ?? (double)sample.Duration / init.Timescale;
        }
    }
}
