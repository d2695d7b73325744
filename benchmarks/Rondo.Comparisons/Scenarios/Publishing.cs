using System.Diagnostics;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Cli.Load;
using Rondo.Ingest;

namespace Rondo.Comparisons.Scenarios;

/// <summary>How soon a 720p recording plays and is complete, on a cluster with default settings, beside ffmpeg alone.</summary>
internal static class Publishing
{
    private const int Runs = 3;
    private const int Imported = 300;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(50);

    public static async Task FirstPlayAsync()
    {
        Figures.Header("Minutes", "Copies", "First chunk", "ffmpeg -c copy");
        foreach (var (minutes, copies) in new[] { (3, 2), (60, 2), (60, 1) })
        {
            await using var cluster = await LocalCluster.StartAsync(copies == 2 ? "" : Manifests.Cluster(storage: 1));
            var source = await RecordingAsync(cluster, minutes);
            var (ours, theirs) = await Figures.AlternateAsync(
                Runs,
                () => ThenRemoveAsync(cluster, () => FirstChunkAsync(cluster, source)),
                () => FfmpegAsync(cluster, source, "-c copy OUT"));
            Figures.Row(minutes, copies, $"{ours:0.0} s", $"{theirs:0.0} s");
        }
    }

    public static async Task CompleteAsync()
    {
        const string Encoder = "-an -c:v libx264 -preset veryfast -pix_fmt yuv420p -crf 21 -x264-params keyint=60:scenecut=0";
        const string Ladder = $"-c copy OUT -vf scale=854:480 {Encoder} -maxrate 1200k -bufsize 1200k OUT"
            + $" -vf scale=426:240 {Encoder} -maxrate 350k -bufsize 350k OUT";
        Figures.Header("Minutes", "Cores", "Complete", "One ffmpeg command");
        foreach (var (minutes, cores) in new[] { (3, 2), (10, 2), (3, 1) })
        {
            await using var cluster = new LocalCluster();
            cluster.Launched = pid => Programs.RunAsync("taskset", "-a", "-c", "-p", $"0-{cores - 1}", $"{pid}").Wait();
            await cluster.UpAsync();
            var source = await RecordingAsync(cluster, minutes);
            var clock = Stopwatch.StartNew();
            await PutWithLadderAsync(cluster, source);
            await UntilCompleteAsync(cluster);
            var ours = clock.Elapsed.TotalSeconds;
            Figures.Row(minutes, cores, $"{ours:0.0} s", cores == 1 ? "" : $"{await FfmpegAsync(cluster, source, Ladder):0.0} s");
        }
    }

    public static async Task ImportAsync()
    {
        await using var cluster = await LocalCluster.StartAsync("");
        var source = await RecordingAsync(cluster, minutes: 3);
        for (var number = 0; number < Imported; number++)
        {
            File.CreateSymbolicLink(Path.Combine(cluster.Folder, $"import-{number}.mp4"), source);
        }

        await Wait.UntilAsync(() => cluster.Output.Contains(" is ready: ", StringComparison.Ordinal));
        var (ours, _) = await Figures.AlternateAsync(
            Runs, () => ThenRemoveAsync(cluster, () => FirstChunkAsync(cluster, source)), () => Task.FromResult(0.0));
        Figures.Header("Files being imported", "Of those, ready by the end", "First chunk of another");
        Figures.Row(Imported, cluster.Output.Split("/embed/import-").Length - 1, $"{ours:0.0} s");
    }

    /// <summary>Viewers take nine tenths of a declared disk, and then their title is given a ladder.</summary>
    public static async Task WatchedAsync()
    {
        const string Spec = "layout: {ladder: None}, cache: {policy: None, gangWindow: 0s}";
        await using var cluster = await LocalCluster.StartAsync(Manifests.Cluster(Spec, storage: 1, disk: "bandwidth: 20M, iops: 1000"));
        var source = await RecordingAsync(cluster, minutes: 4);
        await cluster.AddAsync("title", source);
        var options = new CrowdOptions([new(cluster.PlayUrl("title"))], 100)
        {
            Ramp = TimeSpan.FromSeconds(10),
            Buffer = TimeSpan.FromSeconds(12),
            Closes = true,
        };
        var bound = (await new Crowd(options with { Duration = options.Ramp * 1.2 }, new()).RunAsync(CancellationToken.None)).Admitted;
        await Wait.ForAsync(cluster.MetricsAsync, page => page.Sum("rondo_streams") == 0);

        await using var crowd = new RunningCrowd(options with { Viewers = bound * 9 / 10 });
        await Task.Delay(options.Ramp);
        var clock = Stopwatch.StartNew();
        await PutWithLadderAsync(cluster, source);
        await cluster.WaitForAsync("title", status => !LocalCluster.IsComplete(status));
        await UntilCompleteAsync(cluster);
        var seconds = clock.Elapsed.TotalSeconds;
        await Task.Delay(options.Ramp);
        var report = await crowd.StopAsync();
        Figures.Header("Bound", "Viewers", "Played clean", "The ladder took");
        Figures.Row(bound, report.Viewers, report.Played, $"{seconds:0} s");
    }

    /// <summary>H.264 at 2.5 Mb/s, and AAC. Looped sound would overlap at each join, and be encoded again.</summary>
    private static async Task<string> RecordingAsync(LocalCluster cluster, int minutes)
    {
        var minute = await Clips.GenerateAsync("mp4", "-f lavfi -i testsrc2=size=1280x720:rate=30 -t 60 -preset veryfast -b:v 2500k -g 60");
        var sound = await Clips.GenerateAsync("m4a", $"-f lavfi -i sine=sample_rate=48000 -t {60 * minutes} -c:a aac -aac_coder fast");
        var source = Path.Combine(cluster.Aside, $"{minutes}.mp4");
        (await Programs.RunAsync("ffmpeg", "-stream_loop", $"{minutes - 1}", "-i", minute, "-i", sound, "-c", "copy", source)).Checked();
        (await Programs.RunAsync("sync", source)).Checked();
        return source;
    }

    private static async Task PutWithLadderAsync(LocalCluster cluster, string source)
    {
        using var spec = new StringContent(ApiJson.Write(new { Source = new { Path = source }, Layout = new { Ladder = "Auto" } }));
        (await cluster.Http.PutAsync(new Uri(cluster.Admin, "/api/objects/title"), spec)).EnsureSuccessStatusCode();
    }

    private static async Task UntilCompleteAsync(LocalCluster cluster)
    {
        while (!LocalCluster.IsComplete(await cluster.StatusAsync("title")))
        {
            await Task.Delay(4 * Poll);
        }
    }

    private static async Task<double> FirstChunkAsync(LocalCluster cluster, string source)
    {
        var clock = Stopwatch.StartNew();
        await PutWithLadderAsync(cluster, source);
        while ((await cluster.StatusAsync("title"))?.Phase != ObjectPhase.Ready)
        {
            await Task.Delay(Poll);
        }

        var master = new Uri(cluster.PlayUrl("title"));
        var playlist = new Uri(master, Playlists.Choose(await cluster.Http.GetStringAsync(master))[0]);
        var chunk = Playlists.Pieces(await cluster.Http.GetStringAsync(playlist)).First(piece => piece.Duration > TimeSpan.Zero);
        await cluster.Http.GetByteArrayAsync(new Uri(playlist, chunk.Uri));
        return clock.Elapsed.TotalSeconds;
    }

    private static async Task<double> ThenRemoveAsync(LocalCluster cluster, Func<Task<double>> measure)
    {
        var seconds = await measure();
        (await cluster.Http.DeleteAsync(new Uri(cluster.Admin, "/api/objects/title"))).EnsureSuccessStatusCode();
        await Wait.ForAsync(() => cluster.StatusAsync("title"), status => status is null);
        return seconds;
    }

    /// <param name="outputs">Each OUT in it becomes a file.</param>
    private static async Task<double> FfmpegAsync(LocalCluster cluster, string source, string outputs)
    {
        using var folder = new ScratchFolder(cluster.Aside);
        var arguments = outputs.Split(' ').Select((word, at) => word == "OUT" ? Path.Combine(folder.Path, $"{at}.mp4") : word);
        var clock = Stopwatch.StartNew();
        using var ffmpeg = Process.Start("ffmpeg", ["-nostdin", "-v", "error", "-i", source, .. arguments]);
        await ffmpeg.WaitForExitAsync();
        return ffmpeg.ExitCode == 0 ? clock.Elapsed.TotalSeconds : throw new InvalidOperationException("ffmpeg failed.");
    }
}
