namespace Rondo.Comparisons.Scenarios;

/// <summary>Titles of about 2 Mb/s, with a keyframe every two seconds.</summary>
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
