using System.Diagnostics;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Kubernetes.Tests;

/// <summary>Stocks a cluster under the chart and the image of the last release, and upgrades it as the manual says.</summary>
public sealed class UpgradeTests(Installation installation)
{
    private const string LastRelease = "525a3f2";

    // One title for each way in which a release stores one.
    private static readonly Dictionary<string, string> Specs = new()
    {
        [Origin.Title] = "source: {claim: {name: sources, path: talk.mp4}}",
        ["transcoded"] = "source: {claim: {name: sources, path: talk.avi}}",
        ["laddered"] = "source: {claim: {name: sources, path: large.mp4}}, layout: {ladder: Auto}",
        ["subtitled"] = "source: {claim: {name: sources, path: talk.mp4}}, "
            + "subtitles: [{language: en, source: {claim: {name: sources, path: talk.srt}}}]",
        ["rope"] = $"rope: {{parts: [{{object: {Origin.Title}}}, {{object: {Origin.Title}}}]}}",
    };

    private static string ReleasedImage => Environment.GetEnvironmentVariable("RONDO_RELEASED_IMAGE") ?? "";

    [Fact]
    public async Task An_upgrade_from_the_last_release_keeps_every_title_its_packs_and_its_links()
    {
        Assert.SkipWhen(
            ReleasedImage == "",
            "The upgrade from the last release is not tested. Set RONDO_RELEASED_IMAGE to its image: "
            + $"git archive {LastRelease} | docker build -t rondo:released -");
        var folder = Directory.CreateTempSubdirectory("rondo-release-");
        try
        {
            var unpack = $"git archive {LastRelease} {Installation.Chart} | tar -xC '{folder.FullName}'";
            _ = (await Tool.RunAsync("sh", ["-c", unpack])).Checked;
            await installation.WithAnotherAsync(Path.Combine(folder.FullName, Installation.Chart), ReleasedImage, StockAndUpgradeAsync);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task StockAsync(Origin origin)
    {
        const string Sound = "-f lavfi -i sine=beep_factor=2";
        await origin.DrawAsync("talk.mp4", $"-f lavfi -i testsrc=size=160x90:rate=10 {Sound} -t 20 -g 20");
        await origin.DrawAsync("large.mp4", $"-f lavfi -i testsrc2=size=1280x720:rate=10 {Sound} -t 6 -g 20 -preset ultrafast");
        _ = (await origin.ShellAsync("ffmpeg -v error -i /sources/talk.mp4 -c:v mpeg4 -c:a mp2 /sources/talk.avi")).Checked;
        _ = (await origin.ShellAsync(@"printf '1\n00:00:01,000 --> 00:00:03,000\nHello\n' > /sources/talk.srt")).Checked;
        foreach (var (name, spec) in Specs)
        {
            await origin.Space.ApplyAsync(
                $"{{apiVersion: rondo.media/v1alpha1, kind: MediaObject, metadata: {{name: {name}}}, spec: {{cluster: main, {spec}}}}}");
        }

        await origin.Space.KubectlAsync("wait --for=condition=UpToDate mediaobjects --all --timeout=5m");
        await origin.SteadyAsync();
    }

    /// <summary>Each title's version, and the checksum of each packet in each of its renditions and tracks.</summary>
    private static async Task<Dictionary<string, (string?, string)>> PlayAsync(Origin origin, Dictionary<string, string> links)
    {
        Dictionary<string, (string?, string)> played = [];
        foreach (var (name, link) in links)
        {
            var run = await origin.ShellAsync($"ffmpeg -v error -i '{link}' -map 0:v -map 0:a -c copy -f framemd5 -");
            var packets = run.Checked.Split('\n').Where(line => line is [not '#', ..]).ToList();
            Assert.NotEmpty(packets);
            played[name] = ((await origin.Space.GetAsync<MediaObject>(name))!.Status!.Version, string.Join('\n', packets));
        }

        return played;
    }

    /// <summary>The name and checksum of each pack on each storage node.</summary>
    private static async Task<List<string>> PacksAsync(Origin origin)
    {
        List<string> packs = [];
        foreach (var pod in await origin.PodsAsync("storage"))
        {
            var sums = await origin.Space.KubectlAsync($"exec {pod.Name()} -- find /data/storage/packs -name *.pack -exec md5sum {{}} +");
            packs.AddRange(sums.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => $"{pod.Name()} {line}").Order());
        }

        Assert.NotEmpty(packs);
        return packs;
    }

    private async Task StockAndUpgradeAsync()
    {
        var origin = await Origin.StartEmptyAsync(installation.Main, ReleasedImage);
        await StockAsync(origin);
        await origin.RequireSignaturesAsync();
        Dictionary<string, string> links = [];
        foreach (var name in Specs.Keys)
        {
            links[name] = await origin.SignAsync(Origin.Url(name));
        }

        var before = await PlayAsync(origin, links);
        var packs = await PacksAsync(origin);
        var ingests = (await origin.EventsAsync("IngestStarted")).Count;

        var clock = Stopwatch.StartNew();
        await FollowManualAsync(origin.Space);
        await Wait.UntilAsync(
            async () => (await origin.PodsAsync()).All(pod => pod.Spec.Containers[0].Image == Installation.Image && pod.IsReady()),
            "every pod to be replaced");
        await origin.SteadyAsync();
        var took = clock.Elapsed;

        // Any work that the new release finds to do on a title has been done by then.
        await Task.WhenAll(Specs.Keys.Select(origin.ReadyAsync));
        Assert.Equal(before, await PlayAsync(origin, links));
        Assert.Equal(packs, await PacksAsync(origin));
        Assert.Equal(ingests, (await origin.EventsAsync("IngestStarted")).Count);
        Assert.False(await origin.PlaysAsync(Origin.Url(Origin.Title)));
        Assert.Null((await origin.Space.GetAsync<MediaCluster>("main"))!.Spec.Playback.ClaimTimeout);

        await origin.AddAsync("large");
        await origin.ReadyAsync("large");
        installation.Report(
            $"Upgrade from {LastRelease} by docs/how-to/upgrade.md, steady after {took.TotalSeconds:0} s: {Specs.Count} titles kept their "
            + "versions, packs and signed links, and played the same packets.");
    }

    /// <summary>The changelog's commands come last, since the CRDs of the last release would put their defaults back.</summary>
    private async Task FollowManualAsync(Space space)
    {
        var upgrade = Assert.Single(await Manual.ScriptsAsync("docs/how-to/upgrade.md"), script => script.Contains("helm upgrade"))
            .Replace("rondo-system", installation.Operator.Name, StringComparison.Ordinal)
            .Replace("NEW_TAG", Installation.TagOf(Installation.Image), StringComparison.Ordinal);
        var values = string.Join(' ', installation.ValuesFor(Installation.Image).Select(flag => $"'{flag}'"));
        await Manual.RunAsync($"helm() {{ command helm \"$@\" {values}; }}\n{upgrade}", space, Tool.Root);
        foreach (var command in await Manual.UpgradeCommandsAsync())
        {
            await Manual.RunAsync(command.Replace("NAME", "main", StringComparison.Ordinal), space, Tool.Root);
        }
    }
}
