using System.Globalization;
using Rondo.Core.Streams;
using Rondo.Media.Tests.Support;
using Rondo.Testing.Media;
using static System.FormattableString;

namespace Rondo.Media.Tests.Ingest;

/// <summary>Sources with defects in combination, drawn from a seed. RONDO_DEFECT_SEEDS sets how many are tried.</summary>
public sealed class DefectTests
{
    private const int TransportPacket = 188;

    /// <summary>Its clock steps back by seven seconds, which is less than ffmpeg takes for a splice.</summary>
    private const int ShortStepBack = 118;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, SeedCount).Union([ShortStepBack])];

    private static int SeedCount =>
        int.Parse(Environment.GetEnvironmentVariable("RONDO_DEFECT_SEEDS") ?? "5", CultureInfo.InvariantCulture);

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task What_is_ingested_decodes_cleanly_and_has_its_length_and_its_marks_in_step(int seed)
    {
        var source = await Defective.MakeAsync(seed);

        var title = await Shelf.IngestAsync(
            source.Path, spec => spec with { Renditions = source.Encoded ? [new() { Height = 64 }] : null });

        var played = await Shelf.WatchAsync(Timeline.Whole(title));
        var story = $"{source.Story}; made: {string.Join(" | ", title.Strands.Select(strand => strand.TranscodeReason))}; "
            + $"flashes {string.Join(' ', played.Flashes.Select(time => $"{time:0.000}"))}; "
            + $"beeps {string.Join(' ', played.Beeps.Select(time => $"{time:0.000}"))}; "
            + $"{played.Seconds:0.00} s; {played.Errors.Split('\n')[0]}";

        // Lost packets can take a mark with them. If they end a flash, the picture stays white, which hides the next mark too.
        var inStep = played.Lags.Count(lag => Math.Abs(lag) <= 0.05);
        Assert.True(played is { Errors: "", Sizes.Length: 1 }, story);
        Assert.True(inStep >= source.Pairs - (2 * source.Losses) && played.Lags.Length - inStep <= source.Losses, story);
        Assert.True(Math.Abs(played.Seconds - source.Seconds) <= 0.5, story);
        Assert.True(Math.Abs(title.Duration.TotalSeconds - source.Seconds) <= 0.5, story);
    }

    /// <param name="Pairs">How many seconds have both their flash and their beep.</param>
    /// <param name="Losses">In how many places packets were lost.</param>
    private sealed record Defective(string Path, double Seconds, int Pairs, int Losses, bool Encoded, string Story)
    {
        public static async Task<Defective> MakeAsync(int seed)
        {
            var random = new Random(seed);
            T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];

            var container = Any("ts", "ts", "mkv", "mp4");
            var soundCodec = Any("aac", "aac", "ac3", container == "ts" ? "mp2" : "libopus", "libmp3lame");
            var pictureCodec = Any(Samples.H264, Samples.H264, $"{Samples.H264} -bf 0", "-c:v mpeg2video -q:v 3 -bf 2");
            var bytes = new List<byte>();
            var story = new List<string>();
            var seconds = 0;
            var pairs = 0;
            var clock = 30.0;
            for (var part = 0; part < (container == "ts" ? Any(1, 2, 3) : 1); part++)
            {
                // Gaps start and end on half seconds, between the marks. A part's own ends stay whole if another follows or came before.
                var length = Any(5, 6, 7, 16);
                (double From, double To) Gap(bool isSound) => Any<(double, double)>(
                    (0, 0), (0, 0), (1.5, 2.5), (1.5, length - 1.5), (2.4, 2.6),
                    part == 0 && isSound == (seed % 2 == 0) ? (-1, Any(0.5, 2.5, length - 2.5)) : (0, 0));
                var still = Gap(isSound: false);
                var silent = Gap(isSound: true);

                // A transport stream in which both stop for long has a splice there, by any reading.
                silent = container == "ts" && Math.Min(still.To, silent.To) - Math.Max(still.From, silent.From) > 9 ? (0, 0) : silent;
                string[] options =
                [
                    Marked.Picture(length, Any("160x90", "160x90", "128x96"), Any("25", "25", "30000/1001", "50")),
                    Marked.Sound(length, soundCodec == "libopus" ? 48_000 : Any(48_000, 48_000, 44_100)),
                    Invariant($"-vf select='not(between(t,{still.From + 0.01},{still.To}))' -fps_mode passthrough"), pictureCodec,
                    Invariant($"-af aselect='not(between(t,{silent.From + 0.001},{silent.To}))' -c:a {soundCodec}"),
                    $"-ac {(soundCodec is "aac" or "ac3" ? Any(2, 2, 1, 6) : 2)}",
                    container == "ts" ? Invariant($"-output_ts_offset {clock}") : "",
                ];
                bytes.AddRange(await File.ReadAllBytesAsync(await Samples.MakeAsync($"defect-{seed}-{part}.{container}", options)));
                story.Add(string.Join(' ', options[2..]) + $" for {length} s of {options[0].Split(",")[0]} {options[1].Split("':")[1]}");
                pairs += Enumerable.Range(1, length - 1)
                    .Count(second => new[] { still, silent }.All(gap => second < gap.From || second > gap.To));
                seconds += length;
                clock = Any(clock + length + 0.1, clock + 700, 5);
            }

            var losses = container == "ts" ? Any(0, 0, 1, 2) : 0;
            for (var loss = 0; loss < losses; loss++)
            {
                var at = (int)(bytes.Count * (0.3 + (0.3 * random.NextDouble()))) / TransportPacket;
                bytes.RemoveRange(at * TransportPacket, Any(1, 3, 16) * TransportPacket);
            }

            var isStopped = container == "ts" && Any(false, true);
            bytes.RemoveRange(bytes.Count - (isStopped ? 301 : 0), isStopped ? 301 : 0);
            var path = Samples.Write($"defect-{seed}.{container}", [.. bytes]);
            return new(path, seconds, pairs, losses, Any(false, false, true), $"{container}, {losses} losses: {string.Join(" + ", story)}");
        }
    }
}
