using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;

namespace Rondo.Ingest.Planning;

/// <summary>Decides which of the source's pictures can be copies. <see cref="Rungs"/> adds the smaller ones.</summary>
internal static class PicturePlanner
{
    public const string Trimmed = "a copy would show frames that its edit list hides";

    private static readonly string[] H264Profiles = ["Constrained Baseline", "Baseline", "Main", "High"];

    /// <summary>The rates at which a picture is steadied if its source is near one. Any other gets the first.</summary>
    private static readonly (int Frames, int Seconds)[] SteadyRates =
        [(25, 1), (24, 1), (30, 1), (50, 1), (60, 1), (24_000, 1001), (30_000, 1001), (60_000, 1001)];

    /// <param name="inputs">Each has a picture. Those after the first are ready-made renditions.</param>
    public static IReadOnlyList<PlannedStrand> Plan(IReadOnlyList<MediaInput> inputs, MediaObjectSpec spec)
    {
        var own = inputs.Select(AsItIs).ToArray();
        if (spec.Renditions is [_, ..] renditions)
        {
            // Rungs above the source would all repeat it, so only the highest of them is kept.
            var asked = own[0] with { Reason = "the spec asks for renditions" };
            var lowestAbove = renditions.Where(rung => rung.Height >= asked.Size.ShortSide).Min(rung => (int?)rung.Height);
            return [.. renditions
                .Where(rung => rung.Height <= (lowestAbove ?? int.MaxValue))
                .Select(rung => asked with { Size = asked.Size.Within(rung.Height), Bitrate = rung.Bitrate?.Value })
                .Distinct()];
        }

        if (own.Length > 1)
        {
            var obstacle = own.FirstOrDefault(strand => !strand.IsCopy)?.Reason
                ?? (own.DistinctBy(strand => strand.Stream.CodecName).Count() > 1 ? "the renditions are in different codecs" : null);
            return obstacle is null ? own : Encoding(own, obstacle, steady: false);
        }

        return own;
    }

    /// <summary>The same renditions, all encoded from the largest picture.</summary>
    /// <param name="steady">Whether the source's timing is at fault, so that frames must be repeated to fill it.</param>
    public static IReadOnlyList<PlannedStrand> Encoding(IReadOnlyList<PlannedStrand> renditions, string reason, bool steady)
    {
        var best = renditions.MaxBy(strand => PictureSize.Of(strand.Stream).Area)!;
        return [.. renditions
            .Select(strand => strand with
            {
                Input = best.Input,
                Stream = best.Stream,
                Reason = strand.IsCopy ? reason : strand.Reason,
                SteadyRate = steady ? SteadyRateOf(best) : null,
            })
            .DistinctBy(strand => (strand.Size, strand.Bitrate))];
    }

    private static PlannedStrand AsItIs(MediaInput input)
    {
        var picture = input.Tracks.Picture!;
        if (Math.Max(picture.Width, picture.Height) > IngestLimits.PictureSide)
        {
            throw new IngestException(
                "SourceTooLarge",
                $"{input.File.Shown} is {picture.Width}x{picture.Height}, and the limit is {IngestLimits.PictureSide} pixels a side");
        }

        return new(StrandKind.Video, input, picture, WhyNotCopy(input, picture)) { Size = PictureSize.Of(picture) };
    }

    /// <returns>Empty when nothing that is known before reading the picture stands against a copy.</returns>
    private static string WhyNotCopy(MediaInput input, ProbedStream picture)
    {
        var isH264 = picture.CodecName == "h264";
        var sinceKeyframe = input.Probe.PacketsOf(picture).SkipWhile(packet => !packet.IsKeyframe).ToArray();
        return picture switch
        {
            { IsInterlaced: true } => $"it is interlaced {picture.CodecName}",
            { CodecName: not ("h264" or "hevc" or "av1" or "vp9") } => $"players cannot play {picture.CodecName}",
            { PixFmt: not ("yuv420p" or "yuvj420p" or null) } when isH264 || picture.PixFmt != "yuv420p10le" =>
                $"players cannot play {picture.CodecName} in {picture.PixFmt}",
            { Profile: { } profile } when isH264 && !H264Profiles.Contains(profile) => $"players cannot play h264 {profile}",
            _ when sinceKeyframe.Any(packet => packet.IsHidden) || input.Times.HidesEndOf(picture) => Trimmed,
            _ when sinceKeyframe.Any(packet => packet.PtsTime is null) => "its container does not say when each frame shows",
            _ => "",
        };
    }

    /// <summary>The rate at which the picture moves while it does move, going by its first frames.</summary>
    private static string SteadyRateOf(PlannedStrand strand)
    {
        const double slowestKept = 20;
        var times = strand.Input.Probe.PacketsOf(strand.Stream).Select(packet => packet.Time).OfType<double>().Order().ToArray();
        var steps = times.Zip(times.Skip(1), (one, next) => next - one).Where(step => step > 0).Order().ToArray();

        // Matroska rounds each time to a millisecond, which only a mean takes out.
        var usual = steps.Where(step => step < 1.5 * steps[steps.Length / 2]).DefaultIfEmpty(1).Average();
        var rate = (strand.Stream.IsInterlaced ? 2 : 1) / usual;
        var (frames, seconds) = rate < slowestKept
            ? SteadyRates[0]
            : SteadyRates.MinBy(steady => Math.Abs(((double)steady.Frames / steady.Seconds) - rate));
        return $"{frames}/{seconds}";
    }
}
