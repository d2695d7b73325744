using Rondo.Api.Objects;
using Rondo.Cli.Workspaces;
using Rondo.Contract;

namespace Rondo.EndToEnd.Tests.Library;

public sealed class FolderImportTests
{
    [Fact]
    public void Each_of_3000_files_with_repeated_and_colliding_names_gets_a_name_of_its_own_and_keeps_it()
    {
        string[] courses = ["C#", "C++", "C", "Физика", "Économie", "E\u0301conomie 2", "物理", "無理", "🎓", "c"];
        string[] files = ["lecture1.mp4", "Lecture1.mp4", "week1.mov", "week1.mp4", "week 1.mp4", "лекция.mp4"];
        var root = Directory.CreateTempSubdirectory("rondo-test-");
        foreach (var (folder, file) in
            from course in courses from year in Enumerable.Range(1975, 50) from file in files select ($"{course}/{year}", file))
        {
            File.WriteAllText(Path.Combine(root.CreateSubdirectory(folder).FullName, file), file);
        }

        Workspace Read(IEnumerable<DeclaredObject> stored) =>
            new WorkspaceReader(new([root.FullName], recursive: true), stored.ToDictionary(one => one.Name()), _ => null!).Read();
        var first = Read([]);
        File.WriteAllText(Path.Combine(root.FullName, "C#", "1975", "LECTURE1.mp4"), "sorts first");
        var second = Read(first.Objects);
        root.Delete(recursive: true);

        Assert.Equal((3000, 0, 0), (first.Objects.DistinctBy(one => one.Name()).Count(), first.Problems.Count, first.LeftOut.Count));
        Assert.All(first.Objects.CountBy(one => one.Resource.Spec.Collection!), collection => Assert.Equal(files.Length, collection.Value));
        Assert.Contains(first.Objects, one => (one.Name(), one.Resource.Spec.Collection) == ("fizika-2024-lektsiya", "Физика/2024"));
        Assert.Contains(first.Objects, one => (one.Name(), one.Resource.Spec.Collection) == ("economie-2-2024-week1", "Économie 2/2024"));
        Assert.Empty(first.Objects.Select(one => (one.Name(), one.File)).Except(second.Objects.Select(one => (one.Name(), one.File))));
    }

    [Theory]
    [InlineData("physics", true)]
    [InlineData("another recording", false)]
    public void A_file_of_the_same_name_in_another_folder_takes_an_object_over_only_if_it_may_be_a_copy(string content, bool takesOver)
    {
        var root = Directory.CreateTempSubdirectory("rondo-test-");
        DeclaredObject Read(string folder, string text, params DeclaredObject[] stored)
        {
            var path = root.CreateSubdirectory(folder).FullName;
            File.WriteAllText(Path.Combine(path, "Lecture 1.mp4"), text);
            return new WorkspaceReader(new([path]), stored.ToDictionary(one => one.Name()), _ => null!).Read().Objects.Single();
        }

        var first = Read("first", "physics");
        var second = Read("second", content, first);
        root.Delete(recursive: true);

        Assert.Equal(takesOver, second.Name() == first.Name());
    }

    [Fact]
    public async Task A_file_that_is_edited_moved_and_renamed_keeps_its_object_and_what_is_left_out_is_reported()
    {
        await using var cluster = new LocalCluster();
        string PathOf(string file) =>
            Path.Combine(Directory.CreateDirectory(Path.Combine(cluster.Folder, file, "..")).FullName, Path.GetFileName(file));
        File.Copy(await Clips.VideoAsync(seconds: 2), PathOf("C#/X.mp4"));
        File.Copy(await Clips.VideoAsync(seconds: 4), PathOf("C++/X.mp4"));
        await File.WriteAllTextAsync(PathOf("C#/X.transcript.vtt"), "WEBVTT\n\n00:00.000 --> 00:01.000\nHello\n");
        await File.WriteAllTextAsync(PathOf("C#/Y.srt"), "");
        cluster.Apply(Manifests.Cluster(storage: 1));
        await cluster.UpAsync("--recursive");
        await cluster.WaitForIngestsAsync(2);
        using var api = new AdminApi(cluster.Admin, cluster.Token);
        var objects = await api.ListAsync();
        var sharp = objects.Single(one => one.Spec.Collection == "C#");
        var plus = objects.Single(one => one.Spec.Collection == "C++");
        var name = plus.Metadata.Name;
        Assert.Equal("transcript", sharp.Status!.Strands![^1].Name);

        await api.PatchAsync(name, new { title = "Pointers", tags = new[] { "memory" } });
        (await api.CallAsync("PATCH", $"objects/{name}", new { source = new { url = "http://localhost/a.mp4" } }))
            .Is(409, "Replace that file");
        File.Move(PathOf("C++/X.mp4"), PathOf("Old/2020/renamed.mp4"));
        File.Delete(PathOf("C#/X.mp4"));
        await Wait.ForAsync(() => api.SearchAsync("collection=Old&tag=memory"), titles => titles is ["Pointers"]);
        await cluster.StopAsync();
        File.Move(PathOf("Old/2020/renamed.mp4"), PathOf("New/again.mp4"));
        await cluster.UpAsync("--recursive");

        using var restarted = new AdminApi(cluster.Admin, cluster.Token);
        var moved = await cluster.WaitForAsync(name, ObjectPhase.Ready);
        Assert.Equal((plus.Status!.Id, plus.Status.Version), (moved.Id, moved.Version));
        Assert.Equal(["Pointers"], await restarted.SearchAsync("collection=New"));
        Assert.Equal(2, (await restarted.ListAsync()).Count);
        var leftOut = string.Join('\n', (await cluster.DescribeAsync())["leftOut"]!.AsArray().Select(line => (string)line!));
        Assert.Contains("Y.srt: these subtitles match no video", leftOut);
        Assert.Contains("X.mp4: the file is gone", leftOut);
    }
}
