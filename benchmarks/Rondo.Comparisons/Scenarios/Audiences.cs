using Rondo.Api.Objects;
using Rondo.Cli.Load;
using Rondo.Comparisons.Peers;
using AudienceKind = Rondo.Simulation.Viewers.AudienceKind;
using Habits = Rondo.Simulation.Viewers.Habits;

namespace Rondo.Comparisons.Scenarios;

/// <summary>Rondo and nginx in turn, with viewers who adapt, speed up, seek and pause. Every viewer has a title of its own.</summary>
internal static class Audiences
{
    /// <summary>With only a few, their bursts would coincide more than a library's do.</summary>
    private const int BurstySources = 12;

    private const int LectureSeconds = 360;

    /// <summary>Beyond this load not even the floors fit, and only Rondo is run, to see how many it lets in.</summary>
    private const int MaxComparedLoad = 4;

    /// <summary>A third of a bursty title is at the encoder's peak, so this brings its mean to that of a constant one.</summary>
    private const double BurstyTargetFactor = 2.4;

    private static readonly TimeSpan LadderRamp = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LadderRun = TimeSpan.FromSeconds(75);

    /// <summary>As multiples of the viewers that the disk can feed at the top rendition.</summary>
    private static readonly int[] Loads = [1, 2, 3, 4, 6];
    private static readonly (int Height, double Bitrate)[] Ladder = [(180, 3e6), (144, 1.5e6), (108, 0.6e6)];

    public static async Task LadderAsync(AudienceKind audience, bool bursty)
    {
        var factor = bursty ? BurstyTargetFactor : 1;
        var renditions = Array.ConvertAll(
            Ladder, step => new RenditionSpec { Height = step.Height, Bitrate = new((long)(step.Bitrate * factor)) });
        var recordings = new List<RecordedTitle>();
        for (var seed = 0; seed < (bursty ? BurstySources : 1); seed++)
        {
            var source = await BenchTitles.LadderSourceAsync(bursty, seed);
            recordings.Add(await RecordedTitle.IngestAsync(source, Path.GetTempPath(), renditions));
        }

        var rates = Ladder.Select((_, step) => recordings.Average(recording => recording.RateWithSound(step))).ToArray();
        var topBound = Overload.DiskBytesPerSecond / rates[0];
        var floorBound = Overload.DiskBytesPerSecond / rates[^1];
        Console.WriteLine(
            $"With their sound the renditions average {string.Join(", ", rates.Select(rate => $"{rate * 8 / 1e6:0.00}"))} Mb/s, "
                + $"so the disk can feed {topBound:0.0} viewers at the top and {floorBound:0.0} at the floor.\n");

        int ViewersAt(int load) => (int)Math.Round(load * topBound);
        await using var rivals = await Rivals.StartAsync(recordings, titles: ViewersAt(Loads[^1]), onNginx: ViewersAt(MaxComparedLoad));
        Figures.Header("Load", "Viewers", "Origin", "Refused", "Stalled", "Mean Mb/s", "Shown Mb/s", "Received Mb/s", "95% start");
        foreach (var load in Loads)
        {
            var options = new CrowdOptions([], ViewersAt(load)) { Audience = audience, Ramp = LadderRamp, Duration = LadderRun };
            PrintLadderRow(load, "Rondo", await rivals.PlayOnRondoAsync(options));
            if (load <= MaxComparedLoad)
            {
                PrintLadderRow(load, "nginx", await rivals.PlayOnNginxAsync(options));
            }
        }
    }

    /// <summary>Far more come than the disk could feed, but most leave again.</summary>
    public static async Task BrowsingAsync()
    {
        const int Viewers = 180;
        var title = await RecordedTitle.IngestAsync(await BenchTitles.ConstantAsync(LectureSeconds), Path.GetTempPath());
        await using var rivals = await Rivals.StartAsync([title], Viewers);
        Figures.Header("Audience", "Origin", "Viewers", "Refused", "Stalled", "Played clean");
        foreach (var audience in new[] { AudienceKind.Browsing, AudienceKind.Mixed })
        {
            var options = new CrowdOptions([], Viewers)
            {
                Audience = audience,
                Ramp = TimeSpan.FromSeconds(120),
                Duration = TimeSpan.FromSeconds(180),
            };
            Print("Rondo", await rivals.PlayOnRondoAsync(options));
            Print("nginx", await rivals.PlayOnNginxAsync(options));

            void Print(string origin, CrowdReport report) =>
                Figures.Row(audience, origin, report.Viewers, report.Refused, report.Admitted - report.Played, report.Played);
        }
    }

    public static async Task LectureAsync()
    {
        var lecture = await RecordedTitle.IngestAsync(await BenchTitles.ConstantAsync(LectureSeconds), Path.GetTempPath());
        var bound = Overload.DiskBytesPerSecond / lecture.RateWithSound(0) / Habits.MeanSpeedOf(AudienceKind.Lecture);
        var viewers = (int)Math.Round(2 * bound);
        Console.WriteLine($"At this mix of speeds the disk can feed {bound:0.0} viewers.\n");

        await using var rivals = await Rivals.StartAsync([lecture], viewers);
        Figures.Header("Arriving over", "Viewers", "Origin", "Refused", "Stalled", "Played clean", "Of the bound", "Seeks", "95% of seeks");
        foreach (var (ramp, retry) in new[] { (60, Retry.Never), (30, Retry.Never), (30, Retry.Politely) })
        {
            var options = new CrowdOptions([], viewers)
            {
                Audience = AudienceKind.Lecture,
                Ramp = TimeSpan.FromSeconds(ramp),
                Duration = TimeSpan.FromSeconds(ramp + 70),
                Retry = retry,
            };
            Print("Rondo", await rivals.PlayOnRondoAsync(options));

            // nginx refuses nobody, so a line would change nothing.
            if (retry == Retry.Never)
            {
                Print("nginx", await rivals.PlayOnNginxAsync(options));
            }

            void Print(string origin, CrowdReport report) => Figures.Row(
                retry == Retry.Never ? $"{ramp} s" : $"{ramp} s, waiting in line",
                report.Viewers,
                origin,
                report.Refused,
                report.Admitted - report.Played,
                report.Played,
                $"{report.Played / bound:0.00}",
                report.Seeks,
                $"{report.SeekSeconds95:0.0} s");
        }
    }

    private static void PrintLadderRow(int load, string origin, CrowdReport report)
    {
        // When some are refused, those who play came early, so their time is not known from the ramp.
        var viewerSeconds = report.Viewers * (LadderRun - (LadderRamp / 2)).TotalSeconds;
        Figures.Row(
            $"{load}x",
            report.Viewers,
            origin,
            report.Refused,
            report.Admitted - report.Played,
            $"{report.MeanBitrate / 1e6:0.000}",
            $"{report.ShownBitrate / 1e6:0.000}",
            report.Refused == 0 ? $"{8 * report.Bytes / viewerSeconds / 1e6:0.000}" : "",
            $"{report.StartSeconds95:0.0} s");
    }
}
