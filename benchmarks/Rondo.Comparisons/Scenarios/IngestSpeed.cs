using System.Diagnostics;
using Rondo.Api.Objects;

namespace Rondo.Comparisons.Scenarios;

/// <summary>
/// A 2 GB file into one storage node, from the edit of the manifest to Ready, beside <c>ffmpeg -c copy</c> to a synced
/// file.
/// </summary>
internal static class IngestSpeed
{
    private const int Runs = 5;
    private const int Minutes = 34;

    public static async Task RunAsync()
    {
        var minute = await Clips.VideoAsync(seconds: 60, kilobits: 8000, audio: false);
        var manifest = Manifests.Cluster("layout: {copies: 1}, deletion: {keepFor: 0s}", storage: 1, disk: "bandwidth: 10G, iops: 100000");
        await using var cluster = await LocalCluster.StartAsync(manifest);
        var source = Path.Combine(cluster.Aside, "large.mp4");
        var copy = Path.Combine(cluster.Aside, "copy.mp4");

        // Looped sound would overlap at each join, and be encoded again.
        var sound = await Clips.GenerateAsync(
            "m4a", $"-f lavfi -i sine=sample_rate=48000 -t {60 * Minutes} -c:a aac -aac_coder fast -b:a 32k");
        (await Programs.RunAsync(
            "ffmpeg", "-v", "error", "-stream_loop", $"{Minutes - 1}", "-i", minute, "-i", sound, "-c", "copy", source)).Checked();
        (await Programs.RunAsync("sync", source)).Checked();

        var peaks = new Dictionary<int, double>();
        var up = Figures.ParentOf((int)(await cluster.NodeAsync("storage-0"))["pid"]!);
        var (ours, theirs) = await Figures.AlternateAsync(Runs, IngestAsync, CopyAsync);
        Figures.Header("Size", "Rondo", "ffmpeg", "Ratio", "Largest process");
        Figures.Row($"{new FileInfo(source).Length / 1e9:0.00} GB", $"{ours:0.0} s",
            $"{theirs:0.0} s", $"{ours / theirs:0.00}", $"{peaks.Values.Max():0} MB");

        async Task<double> IngestAsync()
        {
            var clock = Stopwatch.StartNew();
            var before = cluster.Output.Split(" is ready: ").Length;
            cluster.Apply(manifest + Manifests.Object("large", source));
            await Wait.UntilAsync(() => NotePeaks(up, peaks) && cluster.Output.Split(" is ready: ").Length > before);
            var seconds = clock.Elapsed.TotalSeconds;
            var status = await cluster.WaitForAsync("large", ObjectPhase.Ready);
            if (status.Strands!.FirstOrDefault(strand => strand.TranscodeReason is not null) is { } encoded)
            {
                throw new InvalidOperationException($"The source was not copied: {encoded.TranscodeReason}");
            }

            cluster.Apply(manifest);
            await Wait.UntilAsync(() => cluster.Packs("storage-0").Count == 0);
            (await Programs.RunAsync("sync", "-f", source)).Checked();
            return seconds;
        }

        async Task<double> CopyAsync()
        {
            var clock = Stopwatch.StartNew();
            (await Programs.RunAsync("ffmpeg", "-v", "error", "-i", source, "-c", "copy", copy)).Checked();
            (await Programs.RunAsync("sync", copy)).Checked();
            var seconds = clock.Elapsed.TotalSeconds;
            File.Delete(copy);
            (await Programs.RunAsync("sync", "-f", source)).Checked();
            return seconds;
        }
    }

    /// <summary>The largest process below <c>rondo up</c> that is no node, from the start of an ingest until Complete.</summary>
    public static async Task MemoryAsync()
    {
        var minute = await Clips.VideoAsync(seconds: 60, audio: false);
        Figures.Header("Hours", "Largest process");
        foreach (var hours in new[] { 1, 10 })
        {
            await using var cluster = await LocalCluster.StartAsync(Manifests.Cluster(storage: 1));
            var source = Path.Combine(cluster.Aside, "long.mp4");
            (await Programs.RunAsync("ffmpeg", "-stream_loop", $"{(60 * hours) - 1}", "-i", minute, "-c", "copy", source)).Checked();
            var nodes = (await cluster.NodesAsync()).ConvertAll(node => (int)node["pid"]!);
            var up = Figures.ParentOf(nodes[0]);
            var peaks = new Dictionary<int, double>();
            cluster.Apply(Manifests.Cluster(storage: 1) + Manifests.Object("long", source));
            while (!NotePeaks(up, peaks) || !LocalCluster.IsComplete(await cluster.StatusAsync("long")))
            {
                await Task.Delay(100);
            }

            Figures.Row(hours, $"{peaks.Where(peak => peak.Key != up && !nodes.Contains(peak.Key)).Max(peak => peak.Value):0} MB");
        }
    }

    /// <summary>Notes the peak memory of a process and of all below it. False if one of them has just ended.</summary>
    private static bool NotePeaks(int pid, Dictionary<int, double> peaks)
    {
        try
        {
            peaks[pid] = Math.Max(peaks.GetValueOrDefault(pid), Figures.Megabytes(pid, "VmHWM"));
            return Directory.GetDirectories($"/proc/{pid}/task")
                .SelectMany(thread => File.ReadAllText($"{thread}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .All(child => NotePeaks(int.Parse(child), peaks));
        }
        catch (IOException)
        {
            return false;
        }
    }
}
