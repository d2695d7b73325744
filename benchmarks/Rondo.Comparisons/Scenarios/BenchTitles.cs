namespace Rondo.Comparisons.Scenarios;

/// <summary>Titles with a keyframe every two seconds. All but the tiny film have about 2 Mb/s.</summary>
internal static class BenchTitles
{
    public const int Seconds = 120;

    private const string Common =
        "-f lavfi -i sine=sample_rate=48000 -c:a aac -b:a 64k -c:v libx264 -preset ultrafast -g 50 -pix_fmt yuv420p";

    public static Task<string> ConstantAsync(int seconds = Seconds) => Clips.GenerateAsync(
        "mp4",
        $"-f lavfi -i testsrc2=size=320x180:rate=25 {Common} -t {seconds} "
            + "-b:v 2M -minrate 2M -maxrate 2M -bufsize 2M -x264-params nal-hrd=cbr");

    /// <summary>A quarter of its four-second scenes, chosen by the seed, are noise at several times the rate of the rest.</summary>
    public static Task<string> BurstyAsync(int seed)
    {
        var scenes = Enumerable.Range(0, Seconds / 4).ToArray();
        new Random(seed).Shuffle(scenes);
        var noisy = string.Join('+', scenes.Take(scenes.Length / 4).Select(scene => $"eq(floor(t/4),{scene})"));
        return Clips.GenerateAsync("mp4",
            $"-f lavfi -i testsrc2=size=320x180:rate=25,noise=alls=19:allf=t:enable='{noisy}' {Common} -t {Seconds} -qp 22");
    }

    /// <summary>Noise, on which an encoder spends whatever it is given. When bursty, two thirds of its scenes are blank.</summary>
    public static Task<string> LadderSourceAsync(bool bursty, int seed)
    {
        var scenes = Enumerable.Range(0, Seconds / 4).ToArray();
        new Random(seed).Shuffle(scenes);
        var noisy = bursty ? string.Join('+', scenes.Take(scenes.Length / 3).Select(scene => $"eq(floor(t/4),{scene})")) : "1";
        return Clips.GenerateAsync(
            "mp4", $"-f lavfi -i color=gray:size=320x180:rate=25,noise=alls=60:allf=t:enable='{noisy}' {Common} -t {Seconds} -qp 24");
    }

    /// <summary>Picture and sound of about 16 kb/s together: as many chunks as a real film, on little disk.</summary>
    public static async Task<string> TinyFilmAsync(int hours)
    {
        // With B-frames, so slow a picture would be encoded again.
        var minute = await Clips.GenerateAsync(
            "mp4", "-f lavfi -i testsrc2=size=64x36:rate=2 -t 60 -c:v libx264 -bf 0 -g 4 -pix_fmt yuv420p");

        // Only the picture is looped. Looped sound drifts, so ingest would encode it again, at many times the bitrate.
        return await Clips.GenerateAsync(
            "mp4",
            $"-stream_loop {(hours * 60) - 1} -i {minute} -f lavfi -i sine=sample_rate=8000 -t {hours * 3600} -c:v copy -c:a aac -b:a 8k");
    }

    /// <summary>Adds one object for each source and waits for all. Each has its own packs, even where sources repeat.</summary>
    public static async Task<string[]> IngestAsync(LocalCluster cluster, string clusterManifest, IReadOnlyList<string> sources)
    {
        string[] names = [.. sources.Select((_, i) => $"title-{i}")];
        cluster.Apply(clusterManifest + string.Concat(names.Zip(sources, (name, source) => Manifests.Object(name, source))));
        for (var ready = 1; ready <= names.Length; ready++)
        {
            await Wait.UntilAsync(() => cluster.Output.Split(" is ready: ").Length > ready);
        }

        return names;
    }
}
