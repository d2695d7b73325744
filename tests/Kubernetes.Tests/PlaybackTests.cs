using Rondo.Api.Objects;

namespace Rondo.Kubernetes.Tests;

public sealed class PlaybackTests(Installation installation)
{
    private const string CompletionIndex = "batch.kubernetes.io/job-completion-index";

    private static readonly IReadOnlyList<string> Titles = Origin.CorpusTitles;

    [Fact]
    public async Task Titles_play_frame_for_frame_through_the_service_and_deleting_them_frees_their_space()
    {
        var origin = await installation.OriginAsync();
        var empty = await StoredAsync(origin);
        await Task.WhenAll(Titles.Select(async title =>
        {
            await (Origin.Corpus is null
                ? origin.DrawAsync($"{title}.mp4", "-f lavfi -i testsrc=size=320x180 -f lavfi -i sine -t 12 -g 50 -bf 2"
                    + (title.EndsWith("fragmented", StringComparison.Ordinal) ? " -movflags frag_keyframe+empty_moov" : ""))
                : origin.ShellAsync($"cat /corpus/{title}.* > /sources/{title}.mp4"));
            await origin.AddAsync(title);
        }));

        var frames = 0;
        var bytes = 0L;
        foreach (var title in Titles)
        {
            bytes += (await origin.ReadyAsync(title)).Status!.Bytes!.Value;
            var source = await origin.FramesAsync($"/sources/{title}.mp4");
            Assert.NotEmpty(source);
            Assert.Equal(source, await origin.FramesAsync(Origin.Url(title)));
            frames += source.Length;
        }

        var shares = (await StoredAsync(origin)).Zip(empty, (now, before) => now - before).ToList();
        Assert.True(shares.Sum() >= 2 * bytes && shares.Min() > shares.Sum() / 6,
            $"{bytes} bytes were stored as {string.Join(", ", shares)}.");

        await origin.Space.KubectlAsync($"delete mediaobject {string.Join(' ', Titles)} --timeout=2m");
        Assert.Equal(empty, await StoredAsync(origin));
        installation.Report(
            $"Playback: all {frames} frames of three {(Origin.Corpus is null ? "generated" : "corpus")} files matched; "
            + $"deleting them freed {shares.Sum() / 1e6:0.0} MB.");
    }

    [Fact]
    public async Task As_many_pods_as_are_set_share_the_spans_of_a_title_that_plays_meanwhile()
    {
        var origin = await installation.OriginAsync();
        await origin.DrawAsync("talk.mp4", "-f lavfi -i testsrc2=size=640x360:rate=10 -t 120 -preset ultrafast -g 20 -b:v 1200k");
        await origin.Space.PatchAsync(Origin.Resource, "{spec: {ingest: {parallelism: 3}}}");
        await origin.SteadyAsync();
        await origin.AddAsync("talk");

        await Wait.UntilAsync(
            async () => (await origin.PodsAsync("ingest")).Count(pod => pod.GetAnnotation(CompletionIndex) is "0" or "1" or "2") == 3,
            "three pods of an Indexed Job");
        var meanwhile = await origin.Space.UntilAsync<MediaObject>("talk", _ => true, "the object");
        var done = await origin.ReadyAsync("talk");

        Assert.Equal((ObjectPhase.Ready, WorkLeft.Finish), (meanwhile.Status!.Phase, meanwhile.Status.WorkLeft));
        Assert.Equal([(360, 60), (240, 60)], done.Status!.Strands!.Select(strand => (strand.Height, strand.Chunks)));
        Assert.Empty(await origin.EventsAsync("FinishingFailed"));
        await origin.Space.KubectlAsync("delete mediaobject talk --timeout=2m");
        await origin.Space.PatchAsync(Origin.Resource, "{spec: {ingest: null}}");
    }

    [Fact]
    public async Task A_source_that_cannot_be_read_fails_with_its_cause()
    {
        var origin = await installation.OriginAsync();
        await origin.ShellAsync("echo words > /sources/words.mp4");
        (string Name, string? Source, string Cause)[] cases =
        [
            ("local", "{path: /a.mp4}", "rondo up"),
            ("unclaimed", "{claim: {name: absent, path: a.mp4}}", "no PersistentVolumeClaim named absent"),
            ("words", null, "not video or audio"),
        ];
        foreach (var (name, source, cause) in cases)
        {
            await origin.AddAsync(name, source);
            var failed = await origin.Space.UntilAsync<MediaObject>(
                name, item => item.Status?.Phase == ObjectPhase.Failed, $"{name} to fail");
            Assert.Contains(cause, failed.Status!.Message);
            await origin.Space.KubectlAsync($"delete mediaobject {name} --timeout=2m");
        }
    }

    private static Task<long[]> StoredAsync(Origin origin) => Task.WhenAll(Enumerable.Range(0, 3).Select(origin.StoredAsync));
}
