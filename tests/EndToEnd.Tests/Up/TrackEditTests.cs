using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.EndToEnd.Tests.Up;

public sealed class TrackEditTests
{
    private const string Subtitles = "subtitles: [{language: en, source: {path: talk.srt}}]";

    [Fact]
    public async Task Names_and_subtitle_files_change_without_the_source_and_store_no_picture_again()
    {
        var clip = await Clips.VideoAsync(seconds: 8, kilobits: 1000);
        var cluster = Manifests.Cluster("cache: {policy: None}", storage: 2);
        await using var up = await LocalCluster.StartAsync(cluster);
        var source = Path.Combine(up.Aside, "talk.mp4");
        File.Copy(clip, source);
        up.Apply(cluster + Manifests.Object("talk", source));
        var first = await up.WaitForAsync("talk");
        var firstFile = await InodeAsync(up.Packs("storage-0", "talk").Single());
        File.Delete(source);

        // A name is set when serving, so the version stays.
        up.Apply(cluster + Manifests.Object("talk", source, "tracks: [{match: {kind: Audio}, name: Lecturer}]"));
        await Wait.ForAsync(() => up.Http.GetStringAsync(up.VodUrl("talk")), master => master.Contains("NAME=\"Lecturer\""));
        Assert.Equal(first.Version, (await up.WaitForAsync("talk")).Version);

        await WriteCueAsync("First words");
        up.Apply(cluster + Manifests.Object("talk", source, Subtitles));
        var second = await WaitForVersionAfterAsync(first);
        await WriteCueAsync("Better words");
        var third = await WaitForVersionAfterAsync(second);
        var cues = await Programs.RunAsync("ffmpeg", "-v", "error", "-i", await SubtitleUrlAsync(up), "-f", "webvtt", "-");
        Assert.Contains("Better words", cues.Checked(), StringComparison.Ordinal);

        // When the earlier versions are gone, their pictures are still there, in the very same file.
        await Wait.UntilAsync(() => up.Packs("storage-0", "talk").TrueForAll(file => file.Name.StartsWith(third.Version!)));
        var files = up.Packs("storage-0", "talk").ToDictionary(file => file.Extension);
        Assert.InRange(files[".pack"].Length, 1, first.Bytes!.Value / 20);
        Assert.Equal(firstFile, await InodeAsync(files[".shared"]));
        await up.KillAsync("storage-0");
        await up.WaitForNodeAsync("storage-0");
        Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(up.PlayUrl("talk")));

        // A pack that loses the file that it shares is rebuilt from the other copy.
        files[".shared"].Delete();
        await up.KillAsync("storage-0");
        await Wait.UntilAsync(() => up.Packs("storage-0", "talk") is [var only] && only.Length > first.Bytes);
        Assert.Equal(third.Version, (await up.WaitForAsync("talk")).Version);

        Task WriteCueAsync(string text) =>
            File.WriteAllTextAsync(Path.Combine(up.Folder, "talk.srt"), $"1\n00:00:01,000 --> 00:00:02,000\n{text}\n");

        Task<MediaObjectStatus> WaitForVersionAfterAsync(MediaObjectStatus before) =>
            up.WaitForAsync("talk", now => now.Phase == ObjectPhase.Ready && now.Version != before.Version);
    }

    [Fact]
    public async Task A_clusters_ladder_is_built_for_new_titles_and_a_stored_ones_own_with_no_source()
    {
        var bare = Manifests.Cluster("layout: {ladder: None}", storage: 1);
        await using var up = await LocalCluster.StartAsync(bare);
        var clip = Path.Combine(up.Aside, "clip.mp4");
        File.Copy(await Clips.GenerateAsync("mp4", "-f lavfi -i testsrc2=size=854x480:rate=10 -t 4 -preset ultrafast -g 20 -b:v 2M"), clip);
        up.Apply(bare + Manifests.Object("old", clip));
        var old = await up.WaitForAsync("old");

        var withLadder = Manifests.Cluster("layout: {ladder: Auto}", storage: 1) + Manifests.Object("new", clip);
        up.Apply(withLadder + Manifests.Object("old", clip));
        var heights = (await up.WaitForAsync("new")).Strands!.Select(strand => strand.Height).ToList();
        Assert.Equal(480, heights[0]);
        Assert.True(heights.Count > 1);
        Assert.Equal(old.Version, (await up.WaitForAsync("old")).Version);

        File.Delete(clip);
        up.Apply(withLadder + Manifests.Object("old", clip, "layout: {ladder: Auto}"));
        var rebuilt = await up.WaitForAsync("old", status => status.Ladder == LadderPolicy.Auto);
        Assert.Equal((1, heights.Count, old.Version), (old.Strands!.Count, rebuilt.Strands!.Count, rebuilt.MadeFrom!.FirstVersion));
    }

    private static async Task<string> InodeAsync(FileInfo file) => (await Programs.RunAsync("stat", "-c", "%i", file.FullName)).Output;

    private static async Task<string> SubtitleUrlAsync(LocalCluster up)
    {
        var master = await up.Http.GetStringAsync(up.VodUrl("talk"));
        var line = master.Split('\n').Single(line => line.Contains("TYPE=SUBTITLES"));
        var playlist = new Uri(new Uri(up.VodUrl("talk")), line.Split("URI=\"")[1].Split('"')[0]);
        return new Uri(playlist, (await up.Http.GetStringAsync(playlist)).Split('\n').First(entry => !entry.StartsWith('#'))).ToString();
    }
}
