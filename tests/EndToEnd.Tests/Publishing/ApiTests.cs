using System.Net;
using Rondo.Api.Objects;

namespace Rondo.EndToEnd.Tests.Publishing;

[Collection(nameof(SharesPublicCluster))]
public sealed class ApiTests(PublicCluster shared)
{
    private const string Reader = PublicCluster.ReadToken;
    private const string Writer = PublicCluster.Token;

    private LocalCluster Cluster => shared.Cluster;

    [Theory]
    [InlineData("GET", "api/objects", null, null, 401, "needs a token")]
    [InlineData("POST", "api/restore", Writer, null, 403, "admin token")]
    [InlineData("GET", "api/objects", "guessed-0123456789", null, 401, "not valid")]
    [InlineData("POST", "api/objects/lecture/sign", null, null, 401, "needs a token")]
    [InlineData("DELETE", "api/objects/lecture", Reader, null, 403, "only read")]
    [InlineData("POST", "api/uploads", Reader, null, 403, "only read")]
    [InlineData("POST", "api/uploads", Writer, null, 412, "Tus-Resumable")]
    [InlineData("PUT", "api/objects/a", Writer, "{'source': {'path': 'Lecture.mkv'}}", 403, "local file")]
    [InlineData("PUT", "api/objects/a", Writer, "{'source': {'url': 'http://a'}, 'readyRenditions': [{'path': 'a'}]}", 403, "local file")]
    [InlineData(
        "PUT", "api/objects/a", Writer, "{'source': {'url': 'http://127.0.0.1/a', 'credentialsSecret': 'keys'}}", 403, "sourceSecrets")]
    [InlineData("PUT", "api/objects/a", Writer, "{'source': {'upload': '00000000000000000000000000000000'}}", 404, "no upload")]
    [InlineData("PUT", "api/objects/a", Writer, "{'titel': 'A'}", 400, "titel")]
    [InlineData("PUT", "api/objects/A_", Writer, "{'source': {'url': 'http://127.0.0.1/a'}}", 400, "metadata.name")]
    [InlineData("PATCH", "api/objects/lecture", Writer, "[1]", 400, "JSON object")]
    [InlineData("PATCH", "api/objects/lecture", Writer, "{'source': {'url': 'http://127.0.0.1/a'}}", 409, "move it away")]
    [InlineData("PATCH", "api/objects/absent", Writer, "{}", 404, "no object")]
    [InlineData("POST", "api/objects/lecture/retry", Writer, null, 409, "no failed ingest")]
    public async Task A_remote_request_is_refused_with_its_cause(
        string method, string path, string? token, string? body, int status, string words)
    {
        var answer = await shared.CallAsync(method, path, token, body?.Replace('\'', '"'));

        Assert.Contains(words, (string?)answer.Body!["error"], StringComparison.Ordinal);
        Assert.Equal(status, (int)answer.Status);
    }

    [Fact]
    public async Task An_object_is_created_from_an_upload_retried_renamed_and_deleted_with_its_file()
    {
        var id = await UploadAsync("This is not a video."u8.ToArray());
        var created = await shared.CallAsync("POST", "api/objects", json: $$$"""{"title": "Lecture", "source": {"upload": "{{{id}}}"}}""");
        Assert.Null((string?)created.Body!["error"]);
        var name = (string)created.Body["metadata"]!["name"]!;
        Assert.StartsWith("lecture-", name, StringComparison.Ordinal);
        var failed = await Cluster.WaitForAsync(name, ObjectPhase.Failed);
        await shared.CallAsync("POST", $"api/objects/{name}/retry");
        await Cluster.WaitForAsync(
            name, status => status.Phase == ObjectPhase.Failed && status.ObservedGeneration > failed.ObservedGeneration);

        var good = await UploadAsync(await File.ReadAllBytesAsync(await Clips.VideoAsync(seconds: 4)));
        await shared.CallAsync("PATCH", $"api/objects/{name}", json: $$$"""{"source": {"upload": "{{{good}}}"}}""");
        var version = (await Cluster.WaitForAsync(name)).Version;
        await shared.CallAsync("PATCH", $"api/objects/{name}", json: """{"title": "講義 1"}""");
        Assert.Equal(version, (await Cluster.WaitForAsync(name, status => status.Title == "講義 1")).Version);
        await Wait.UntilAsync(() => Uploads().SequenceEqual([$"{good}.data"]));

        Assert.Equal(HttpStatusCode.Accepted, (await shared.CallAsync("DELETE", $"api/objects/{name}")).Status);
        await Wait.UntilAsync(() => !Uploads().Any() && !Directory.Exists(Path.Combine(Cluster.Data, "storage-0/storage/previews", name)));

        IEnumerable<string?> Uploads() => Directory.GetFiles(Path.Combine(Cluster.Data, "uploads"), "*.data").Select(Path.GetFileName);
    }

    [Fact]
    public async Task Every_operation_of_the_description_is_served()
    {
        var paths = (await shared.CallAsync("GET", "openapi.json", token: null)).Body!["paths"]!.AsObject();
        var operations = paths.SelectMany(
            path => path.Value!.AsObject().Where(entry => entry.Key != "parameters").Select(entry => (entry.Key, path.Key)));

        Assert.Equal(26, operations.Count());
        foreach (var (method, path) in operations)
        {
            // A route that does not exist has no body, and 404 or 405.
            var answer = await shared.CallAsync(method.ToUpperInvariant(), path.Replace("{name}", "absent").Replace("{id}", "absent"));
            Assert.True(answer.Body is not null || answer.Status == HttpStatusCode.PreconditionFailed, $"{method} {path}: {answer.Status}");
        }
    }

    [Fact]
    public async Task A_renewed_certificate_is_served_without_a_restart()
    {
        var master = await shared.SignedAsync("vod/lecture/master.m3u8", secure: true);
        Assert.Equal("CN=first.example", await NameAtAsync(master));

        shared.Certify("second.example");
        await Wait.ForAsync(() => NameAtAsync(master), name => name == "CN=second.example");
        await Wait.ForAsync(() => NameAtAsync($"{shared.Admin}healthz"), name => name == "CN=second.example");

        async Task<string?> NameAtAsync(string url)
        {
            Assert.NotEmpty(await shared.Http.GetStringAsync(url));
            return shared.ServedName;
        }
    }

    [Fact]
    public async Task A_subfolder_brings_its_subtitles_and_a_clash_or_a_bad_manifest_holds_up_only_itself()
    {
        var clip = await Clips.VideoAsync(seconds: 4);
        var course = Directory.CreateDirectory(Path.Combine(Cluster.Folder, "Course 1")).FullName;
        var manifest = Path.Combine(Cluster.Folder, "kept.yaml");
        await File.WriteAllTextAsync(manifest, Manifests.Object("kept", clip));
        var kept = await Cluster.WaitForAsync("kept");

        await File.WriteAllTextAsync(manifest, Manifests.Object("kept", clip, "titel: Kept"));
        File.Copy(clip, Path.Combine(Cluster.Folder, "LECTURE.avi"));
        await File.WriteAllTextAsync(Path.Combine(course, "Talk.en.sdh.srt"), "1\n00:00:01,000 --> 00:00:02,000\nHello\n");
        File.Copy(clip, Path.Combine(course, "Talk.mp4"));

        var talk = await Cluster.WaitForAsync("course-1-talk", status => status.Strands?.Count == 3);
        Assert.Equal(("Talk", "en", "Captions"), (talk.Title, talk.Strands![2].Language, talk.Strands[2].Role));
        var shown = (await Programs.RondoAsync("status", "--port", $"{Cluster.Port}")).Checked();
        Assert.Contains("kept.yaml:5: spec.titel", shown, StringComparison.Ordinal);
        await Wait.ForAsync(
            () => shared.CallAsync("GET", "api/objects"),
            objects => objects.Body!.ToJsonString().Contains("LECTURE.avi", StringComparison.Ordinal));
        Assert.Equal(kept.Version, (await Cluster.WaitForAsync("kept")).Version);
        Assert.Equal(Lecture.Seconds, (await Cluster.WaitForAsync("lecture")).Duration!.Value.Value.TotalSeconds, tolerance: 0.5);
    }

    private async Task<string> UploadAsync(byte[] bytes)
    {
        using var created = await SendAsync(HttpMethod.Post, "api/uploads", "Upload-Length", bytes.Length, []);
        var id = created.Headers.Location!.OriginalString.Split('/')[^1];
        using var misplaced = await SendAsync(HttpMethod.Patch, $"api/uploads/{id}", "Upload-Offset", 1, bytes[1..]);
        using var sent = await SendAsync(HttpMethod.Patch, $"api/uploads/{id}", "Upload-Offset", 0, bytes);

        Assert.Equal((HttpStatusCode.Conflict, HttpStatusCode.NoContent), (misplaced.StatusCode, sent.StatusCode));
        return id;

        Task<HttpResponseMessage> SendAsync(HttpMethod method, string path, string header, int number, byte[] body) =>
            shared.Http.SendAsync(new(method, new Uri(shared.Admin, path))
            {
                Headers = { { "Authorization", $"Bearer {Writer}" }, { "Tus-Resumable", "1.0.0" }, { header, $"{number}" } },
                Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/offset+octet-stream") } },
            });
    }

    [Fact]
    public async Task Only_a_caller_who_may_write_sees_all_of_the_webhooks_address()
    {
        const string Address = "http://user:word@127.0.0.1:9/hooks/secret?key=secret";
        shared.Apply(more: $"webhook: {{url: '{Address}', secretName: keys}}");

        await Wait.ForAsync(() => AddressForAsync(Writer), shown => shown == Address);
        var forReader = await AddressForAsync(Reader);
        shared.Apply();

        Assert.Equal("http://127.0.0.1:9/REDACTED", forReader);
        await Wait.ForAsync(() => AddressForAsync(Writer), shown => shown is null);

        async Task<string?> AddressForAsync(string token) =>
            (string?)(await shared.CallAsync("GET", "api/cluster", token)).Body!["spec"]!["webhook"]?["url"];
    }
}
