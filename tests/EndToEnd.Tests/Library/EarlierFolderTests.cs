using System.Formats.Tar;
using System.IO.Compression;
using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Contract;

namespace Rondo.EndToEnd.Tests.Library;

/// <summary>
/// Each archive holds a data folder as that commit's <c>rondo up</c> left it, less its keys and logs. Beside it are what its API last
/// listed, the manifest and the video. Its watched folder was /srv/videos, and every source but the uploads is gone.
/// </summary>
public sealed class EarlierFolderTests
{
    [Theory]
    [InlineData("d46969f", 0)]
    [InlineData("525a3f2", 2)]
    public async Task A_data_folder_of_an_earlier_release_opens_whole(string commit, int uploads)
    {
        await using var up = new LocalCluster();
        await using (var archive = File.OpenRead(Path.Combine(AppContext.BaseDirectory, "Library", $"folder-{commit}.tar.gz")))
        {
            await TarFile.ExtractToDirectoryAsync(new GZipStream(archive, CompressionMode.Decompress), up.Aside, overwriteFiles: false);
        }

        Directory.Move(Path.Combine(up.Aside, "data"), up.Data);
        up.Apply(await File.ReadAllTextAsync(Path.Combine(up.Aside, "cluster.yaml")));
        foreach (var record in Directory.GetFiles(Path.Combine(up.Data, "control", "objects")))
        {
            await File.WriteAllTextAsync(record, (await File.ReadAllTextAsync(record)).Replace("/srv/videos", up.Folder));
        }

        var listed = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(up.Aside, "objects.json")))!["items"]!;
        var before = ApiJson.Read<List<MediaObject>>(listed.ToJsonString());
        var frames = await Frames.VideoAsync(Path.Combine(up.Aside, "clip.mp4"));

        // The second start has only what the first has made of the records.
        await up.UpAsync();
        await up.RestartAsync(() => Task.CompletedTask, signal: "KILL");

        using var api = new AdminApi(up.Admin, up.Token);
        Assert.Equal(before.Select(Facts), (await api.ListAsync()).Select(Facts));
        foreach (var old in before)
        {
            var status = await api.ReadyAsync(old.Metadata.Name);
            Assert.Equal((old.Status!.Version, old.Status.Views), (status.Version, status.Views));
            Assert.Equal(frames, await Frames.VideoAsync(up.VodUrl(old.Metadata.Name)));
        }

        var named = before.SelectMany(old => SpecReferences.Uploads(old.Spec)).ToList();
        Assert.Equal(uploads, named.Count);
        Assert.All(await Task.WhenAll(named.Select(api.HasUploadAsync)), Assert.True);
        Assert.Empty(Directory.GetFiles(Path.Combine(up.Data, "control", "objects")));

        static string Facts(MediaObject one) => $"{one.Metadata.Name} {ApiJson.Write(one.Spec)}";
    }
}
