using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Contract;
using Rondo.EndToEnd.Tests.Library;
using Rondo.EndToEnd.Tests.Publishing;

namespace Rondo.EndToEnd.Tests.Editing;

[Trait("Length", "Long")]
public sealed class ExportTests
{
    private static readonly string[] Names = ["cut", "edit", "lecture", "twin"];

    [Fact]
    public async Task What_is_exported_is_imported_with_the_same_frames_subtitles_titles_and_collections()
    {
        var counting = await Counting.MakeAsync(seconds: 10);
        const string Tracks = "tracks: [{match: {kind: Audio, language: de}, name: Übersetzung}]";
        const string Parts = "[{object: cut, start: 1.2s, end: 3s}, {object: twin, start: 5s, end: 7s}]";
        await using var first = await LocalCluster.StartAsync(
            LocalLibrary.Manifest().Replace("\"signing\"", "\"encrypt\":true,\"signing\"")
            + Manifests.Object("lecture", await Lecture.MakeAsync(), $"title: 'Свет: 1/2', collection: Физика/2024, tags: [a], {Tracks}")
            + Manifests.Object("cut", counting, "title: Same, collection: '../C#', trim: {start: 1s, end: 9s}, poster: {at: 2s}")
            + Manifests.Object("twin", counting, "title: same, collection: '../C#', description: \"Two\\nlines\"")
            + Manifests.Object("edit", null, $"title: Edit, rope: {{parts: {Parts}}}"));
        await first.WaitForIngestsAsync(Names.Length);
        await using var second = new LocalCluster();

        var export = await Programs.RondoAsync("export", second.Folder, "--data", first.Data);
        Assert.Contains("4 of 4 titles", export.Checked());
        var lecture = Path.Combine(second.Folder, "Физика", "2024", "Свет_ 1_2");
        Assert.All(new[] { ".mp4", ".jpg", ".en.vtt", ".yaml" }, ending => Assert.True(File.Exists(lecture + ending), ending));
        int[] edit = [.. Enumerable.Range(55, 45), .. Enumerable.Range(124, 50)];
        Assert.Equal(edit, await Counting.ReadAsync(Path.Combine(second.Folder, "Edit.mp4")));

        File.Delete($"{lecture}.mp4");
        var again = (await Programs.RondoAsync("export", second.Folder, "--data", first.Data)).Checked();
        Assert.Equal((3, 1), (again.Split("there already").Length - 1, again.Split(": written").Length - 1));

        await second.UpAsync();
        await second.WaitForIngestsAsync(Names.Length);
        Assert.Equal(0, (int)(await second.DescribeAsync())["leftOutCount"]!);
        Assert.Equal(await DescribeAsync(first), await DescribeAsync(second));
    }

    private static async Task<List<string>> DescribeAsync(LocalCluster cluster)
    {
        using var api = new AdminApi(cluster.Admin, cluster.Token);
        List<string> facts = [];
        foreach (var (name, spec, one) in (await api.ListAsync()).Select(one => (one.Metadata.Name, one.Spec, one)))
        {
            var query = await api.SignAsync(name);
            Uri At(string file) => new($"{cluster.Viewer}vod/{name}/{file}?{query}");
            var info = JsonNode.Parse(await cluster.Http.GetStringAsync(At("info.json")))!;
            facts.Add(ApiJson.Write(new { name, one.Status!.Title, spec.Collection, spec.Description, spec.Tags, one.Status.Id }));
            facts.Add($"{one.Metadata.CreationTimestamp:O} {info["hasChapters"]} {(double)info["durationSeconds"]!:0.0}");
            facts.AddRange(info["tracks"]!.AsArray().Select(track => $"{track!["name"]} {track["language"]} {track["isDefault"]}"));
            facts.AddRange(await Frames.VideoAsync(At("master.m3u8").ToString()));
            if (name == "lecture")
            {
                var playlist = new Uri(At("info.json"), (string)info["tracks"]!.AsArray()[^1]!["playlist"]!);
                var text = await Programs.RunAsync("ffmpeg", "-v", "error", "-i", $"{playlist}", "-f", "srt", "-");
                Assert.Contains("Good morning", text.Checked());
                facts.Add(text.Output);
            }
        }

        return facts;
    }
}
