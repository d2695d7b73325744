using System.CommandLine;
using Rondo.Api;
using Rondo.Cli.Help;
using Spectre.Console;

namespace Rondo.Cli.Load;

internal static class LoadCommand
{
    private const int DefaultViewers = 10;
    private const int MaxViewers = 100_000;
    private const int MaxDownloaders = 10_000;
    private const double DefaultArrivalsPerSecond = 20;

    private static readonly TimeSpan StatusInterval = TimeSpan.FromMilliseconds(500);

    public static Command Create()
    {
        var urls = new Argument<string[]>("url")
        {
            Arity = ArgumentArity.OneOrMore,
            Description = "HLS playlists, which the viewers take in turn.",
        };
        var viewers = new Option<int>("--viewers")
        {
            HelpName = "n",
            DefaultValueFactory = _ => DefaultViewers,
            Description = "How many viewers come.",
        }.Between(1, MaxViewers);
        var ramp = DurationOption.Create("--ramp", "The time over which they arrive. Left out: 20 viewers a second.");
        var duration = DurationOption.Create("--duration", "When the run ends. Left out: when the last viewer has finished.");
        var buffer = DurationOption.Create("--buffer", "How far ahead each viewer fetches. Left out: 30s.");
        var retry = new Option<Retry>("--retry") { Description = "What a refused viewer does. Politely waits in the line." };
        var audience = AudienceOption.Create();
        var downloaders = new Option<int>("--downloaders")
        {
            HelpName = "n",
            Description = "Further clients that fetch as fast as they can.",
        }.Between(0, MaxDownloaders);
        var json = new Option<bool>("--json") { Description = "Print the report as JSON." };
        var command = new Command(
            "load", "Play with a crowd of viewers, and report who was refused and who stalled. Exits 1 if any stalled.")
        {
            urls, viewers, ramp, duration, buffer, audience, retry, downloaders, json,
        };
        command.SetAction(async (parsed, cancel) =>
        {
            var options = new CrowdOptions([.. parsed.GetRequiredValue(urls).Select(ToUrl)], parsed.GetValue(viewers))
            {
                Ramp = parsed.GetValue(ramp) ?? TimeSpan.FromSeconds(parsed.GetValue(viewers) / DefaultArrivalsPerSecond),
                Duration = parsed.GetValue(duration),
                Closes = true,
                Audience = parsed.GetValue(audience),
                Retry = parsed.GetValue(retry),
                Downloaders = parsed.GetValue(downloaders),
            };
            var crowd = new Crowd(options with { Buffer = parsed.GetValue(buffer) ?? options.Buffer });
            var asJson = parsed.GetValue(json);
            var report = asJson ? await crowd.RunAsync(cancel) : await RunVisiblyAsync(crowd, cancel);
            return Show(report, asJson);
        });
        return command.WithExamples(
            ("rondo load http://127.0.0.1:8080/play/movie/master.m3u8 --viewers 200 --duration 60s",
                "Two hundred viewers for a minute."));
    }

    private static Uri ToUrl(string text) => Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
        ? url
        : throw new CommandException($"'{text}' is not an HTTP URL. Give one like http://127.0.0.1:8080/play/NAME/master.m3u8.");

    private static Task<CrowdReport> RunVisiblyAsync(Crowd crowd, CancellationToken cancel) => Console.IsOutputRedirected
        ? crowd.RunAsync(cancel)
        : AnsiConsole.Status().StartAsync("Viewers are arriving", async status =>
        {
            var run = crowd.RunAsync(cancel);
            while (await Task.WhenAny(run, Task.Delay(StatusInterval, CancellationToken.None)) != run)
            {
                var now = crowd.Report();
                status.Status(
                    $"{now.Seconds:0} s: {now.Admitted} admitted, {now.Refused} refused, {now.Stalled} stalled. Ctrl+C ends the run.");
            }

            return await run;
        });

    private static int Show(CrowdReport report, bool json)
    {
        if (report is { Admitted: 0, Refused: 0, FirstFailure: { } cause })
        {
            throw new CommandException($"No viewer could start. {Terminal.Printable(cause)}");
        }

        if (json)
        {
            Console.WriteLine(ApiJson.Write(report));
        }
        else
        {
            var causes = string.Join(", ", report.RefusedBy.Select(pair => $"{pair.Key} {pair.Value}"));
            (string Name, string Value)[] rows =
            [
                ("Viewers", $"{report.Viewers} in {report.Seconds} s, at most {report.PeakPlaying} at once"),
                ("Refused", report.Refused > 0 ? $"{report.Refused} (short of: {causes})" : "0"),
                ("Played without a stall", $"{report.Played}"),
                ("Stalled", report.Stalled > 0 ? $"{report.Stalled}, for {report.StallSeconds:0.0} s in all" : "0"),
                ("Failed", report.Failed > 0 ? $"{report.Failed} ({report.FirstFailure})" : "0"),
                ("Start delay",
                    $"median {report.StartSecondsMedian:0.00} s, 95% {report.StartSeconds95:0.00} s, "
                        + $"longest {report.StartSecondsLongest:0.00} s"),
                ("Seeks", report.Seeks > 0 ? $"{report.Seeks}, 95% within {report.SeekSeconds95:0.00} s" : "0"),
                ("Mean bitrate", $"{Figures.Bitrate(report.MeanBitrate)}, with {report.Substitutes} segments from a lower rendition"),
                ("Shown bitrate", $"{Figures.Bitrate(report.ShownBitrate)}, counting waits and stalls as no bits"),
                ("Requests",
                    $"longest wait {report.LongestWaitSeconds:0.00} s, {report.Retries} retried, {report.Mismatches} with differing bytes"),
                ("Received", $"{(report.Bytes + report.DownloaderBytes) / 1e6:0.0} MB"),
            ];
            var table = new Table().HideHeaders().AddColumns("", "");
            foreach (var (name, value) in rows)
            {
                table.AddRow(new Text(name), new Text(Terminal.Printable(value)));
            }

            AnsiConsole.Write(table);
        }

        return report.KeptPromise ? 0 : 1;
    }
}
