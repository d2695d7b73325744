using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace Rondo.Contract;

/// <summary>A running cluster that signs with <see cref="LibraryContract.SigningKey"/>, in an entry named a, and takes uploads.</summary>
internal interface ILibraryHost
{
    /// <summary>With the admin token.</summary>
    AdminApi Api { get; }

    /// <summary>Where an ingest reaches the viewer port.</summary>
    string InnerViewerUrl { get; }

    Task<byte[]> ClipAsync(int seconds);

    /// <summary>Returns once control follows the setting.</summary>
    Task KeepDeletedAsync(bool keeps);
}

/// <summary>What the admin API promises, whichever store is behind it. Each test keeps to objects of its own.</summary>
public abstract class LibraryContract : IAsyncLifetime
{
    internal const string SigningKey = "signs-0123456789abcdef";

    private ILibraryHost _host = null!;

    private AdminApi Api => _host.Api;

    public async ValueTask InitializeAsync() => _host = await HostAsync();

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task Everything_under_api_needs_a_token_and_probes_and_metrics_do_not()
    {
        using var stranger = new AdminApi(Api.Site, token: null);
        using var guesser = new AdminApi(Api.Site, "guessed-0123456789");
        foreach (var call in new[] { "GET objects", "GET cluster", "PUT objects/a", "POST objects/a/sign", "POST uploads", "POST restore" })
        {
            (await stranger.CallAsync(call.Split(' ')[0], call.Split(' ')[1])).Is(401, "needs a token");
            (await guesser.CallAsync(call.Split(' ')[0], call.Split(' ')[1])).Is(401, "not valid");
        }

        (await stranger.CallAsync("GET", "/metrics")).Is(200, "rondo_");
        (await stranger.CallAsync("GET", "/readyz")).Is(200);
    }

    [Fact]
    public async Task A_link_ends_with_its_video_and_one_signed_by_name_goes_on()
    {
        var first = await UploadAsync(seconds: 2);
        await Api.PutAsync("recording", AdminApi.Uploaded(first));
        await Api.ReadyAsync("recording");
        var link = $"/vod/recording/master.m3u8?{await Api.SignAsync("recording")}";
        (await Api.CallAsync("GET", link)).Is(200);

        (await Api.CallAsync("DELETE", "objects/recording")).Is(202);
        await Api.PutAsync("recording", AdminApi.Uploaded(await UploadAsync(seconds: 4)));
        await Api.ReadyAsync("recording");

        (await Api.CallAsync("GET", link)).Is(403, "not valid for this object");
        (await Api.CallAsync("GET", $"/vod/recording/master.m3u8?{await Api.SignAsync("recording")}")).Is(200);
        (await Api.CallAsync("GET", $"/vod/recording/master.m3u8?{SignByRecipe("recording")}")).Is(200);
        await Api.StatusAsync("HEAD", $"uploads/{first}", 404);
    }

    [Fact]
    public async Task The_catalogue_is_searched_filtered_sorted_and_paged()
    {
        (string Title, string Collection, string[] Tags)[] entries =
        [
            ("Week 10", "Cat/Économie/2024", ["Exam"]), ("week 2", "Cat/Économie", []), ("Новый год", "Cat/Физика", ["exam", "optics"]),
            ("がっこう Straße", "Cat/Économie 2", []),
        ];
        foreach (var (index, (title, collection, tags)) in entries.Index())
        {
            var rope = new { parts = new[] { new { Object = "absent" } } };
            await Api.PutAsync($"catalogue-{index}", new { title, collection, tags, description = $"About no. {index}", rope });
        }

        await AdminApi.UntilAsync(async () => (await Api.SearchAsync("collection=Cat")).Count == entries.Length, () => "the catalogue");
        Assert.Equal(["week 2", "Week 10"], await Api.SearchAsync("collection=Cat/E\u0301conomie/&sort=title&limit=1"));
        Assert.Equal(["Week 10"], await Api.SearchAsync("q=  ECONOMIE   2024 week"));
        Assert.Equal(["Новый год"], await Api.SearchAsync("q=новыи\u0306 физика"));
        Assert.Equal(["がっこう Straße"], await Api.SearchAsync("q=か\u3099っ strasse"));
        Assert.Equal(["Новый год"], await Api.SearchAsync("tag=EXAM&tag=optics"));
        Assert.Equal(["week 2"], await Api.SearchAsync("collection=Cat&q=about catalogue-1"));
        var newest = (await Api.CallAsync("GET", "objects?collection=Cat&sort=newest")).Json["items"]!.AsArray();
        var times = newest.Select(item => (DateTime)item!["metadata"]!["creationTimestamp"]!).ToList();
        Assert.Equal(times.OrderDescending(), times);
        (await Api.CallAsync("GET", "objects?sort=size")).Is(400, "sort must be one of");
        (await Api.CallAsync("GET", "objects?continue=abc")).Is(400, "as the last page gave it");
        (await Api.CallAsync("PATCH", "objects/catalogue-0", new { title = " \u00a0" })).Is(400, "more than spaces");
    }

    [Fact]
    public async Task An_upload_is_known_by_its_file_name_and_can_be_had_back()
    {
        var clip = await _host.ClipAsync(seconds: 2);
        var whole = await Api.UploadAsync(clip, "Dr. Smith talk");
        var cut = await Api.UploadAsync(clip[..(clip.Length / 2)], "Half.mp4");
        (await Api.CallAsync("GET", "uploads")).Is(200, "Half.mp4");

        (await Api.CallAsync("POST", "objects", AdminApi.Uploaded(whole))).Is(202, "\"dr-smith-talk\"");
        (await Api.CallAsync("POST", "objects", AdminApi.Uploaded(cut))).Is(202);

        Assert.Equal("Dr. Smith talk", (await Api.ReadyAsync("dr-smith-talk")).Title);
        var failure = (await Api.FailedAsync("half")).Failure!;
        Assert.StartsWith("Half.mp4 is cut short", failure.Message, StringComparison.Ordinal);
        Assert.False(failure.Retrying);
        var original = (await Api.CallAsync("GET", $"uploads/{whole}")).Is(200).Message.Content;
        Assert.Equal(clip, await original.ReadAsByteArrayAsync());
        Assert.Equal("Dr. Smith talk", original.Headers.ContentDisposition!.FileNameStar);
    }

    [Fact]
    public async Task A_client_that_can_only_POST_names_the_method_in_a_header()
    {
        static (string, string) As(string method) => ("X-HTTP-Method-Override", method);

        var created = (await Api.CallAsync("POST", "uploads", null, ("Upload-Length", "3"))).Is(201);
        var upload = $"uploads/{created.Message.Headers.Location!.OriginalString.Split('/')[^1]}";

        (await Api.CallAsync("POST", upload, new byte[] { 1, 2 }, As("PATCH"), ("Upload-Offset", "0"))).Is(204);
        Assert.Equal(["2"], (await Api.CallAsync("POST", upload, null, As("HEAD"))).Is(204).Message.Headers.GetValues("Upload-Offset"));
        (await Api.CallAsync("POST", upload)).Is(405);
        (await Api.CallAsync("POST", upload, null, As("DELETE"))).Is(204);
        (await Api.CallAsync("HEAD", upload)).Is(404);
    }

    [Fact]
    public async Task An_edit_that_cannot_work_is_refused_or_leaves_the_video_playing()
    {
        await Api.PutAsync("edited", AdminApi.Uploaded(await UploadAsync(seconds: 4)));
        await Api.ReadyAsync("edited");
        var info = $"/vod/edited/info.json?{await Api.SignAsync("edited")}";
        await Api.PatchAsync("edited", new { trim = new { start = "1s" }, poster = new { at = "2s" } });
        await Api.ReadyAsync("edited");

        (await Api.CallAsync("PUT", "objects/edited", AdminApi.Rope("edited"))).Is(400, "cannot be a part of itself");
        await Api.PatchAsync("edited", new { trim = new { start = "1h" } });
        Assert.Contains("the video lasts 4", (await Api.FailedAsync("edited")).Message, StringComparison.Ordinal);
        await Api.PutAsync("around", AdminApi.Rope("edited"));
        await Api.PutAsync("edited", AdminApi.Rope("around"));
        await Api.UntilAsync("edited", status => status.Message is { } said && said.Contains("cycle") && said.Contains("still plays"));

        Assert.Equal(3, (double)(await Api.CallAsync("GET", info)).Is(200).Json["durationSeconds"]!, tolerance: 0.05);
        await Api.ReadyAsync("around");
        await Api.PutAsync("around", AdminApi.Rope("mistyped"));
        await Api.UntilAsync("around", status => status.Message?.Contains("mistyped does not exist. The previous version") == true);
        (await Api.CallAsync("GET", $"/vod/around/master.m3u8?{await Api.SignAsync("around")}")).Is(200);
    }

    [Fact]
    public async Task A_wrong_source_costs_no_upload_and_can_be_undone()
    {
        var video = await UploadAsync(seconds: 2);
        var paper = await Api.UploadAsync("%PDF-1.7 This is not a video."u8.ToArray());
        await Api.PutAsync("typo", AdminApi.Uploaded(video));
        var version = (await Api.ReadyAsync("typo")).Version;

        foreach (var wrong in new object[] { new { url = $"{_host.InnerViewerUrl}/mistyped.mp4" }, new { upload = paper } })
        {
            await Api.PatchAsync("typo", new { source = wrong });
            Assert.Equal(version, (await Api.FailedAsync("typo")).Version);
            (await Api.CallAsync("DELETE", $"uploads/{video}")).Is(409, "An object uses");
        }

        await Api.PatchAsync("typo", new { source = new { upload = video } });
        Assert.Equal(version, (await Api.ReadyAsync("typo")).Version);

        // The sweep that takes the one has judged the other too.
        await Api.StatusAsync("HEAD", $"uploads/{paper}", 404);
        Assert.True(await Api.HasUploadAsync(video));
    }

    [Fact]
    public async Task With_a_grace_a_deletion_and_a_replacement_can_be_undone_and_a_namesake_gets_nothing()
    {
        var video = await UploadAsync(seconds: 2);
        await Api.PutAsync("kept", AdminApi.Uploaded(video));
        var before = await Api.ReadyAsync("kept");
        var link = $"/vod/kept/master.m3u8?{await Api.SignAsync("kept")}";
        await _host.KeepDeletedAsync(true);
        try
        {
            await Api.DeleteAsync("kept");
            await Api.PutAsync("kept", AdminApi.Uploaded(await UploadAsync(seconds: 4)));
            Assert.Null((await Api.ReadyAsync("kept")).KeptVersions);
            (await Api.CallAsync("GET", link)).Is(403);
            await Api.DeleteAsync("kept");

            await Api.PutAsync("kept", AdminApi.Uploaded(video));
            var back = await Api.ReadyAsync("kept");
            Assert.Equal((before.Version, before.Id), (back.Version, back.Id));
            (await Api.CallAsync("GET", link)).Is(200);

            await Api.PatchAsync("kept", new { source = new { upload = await UploadAsync(seconds: 4) } });
            Assert.Equal(before.Version, Assert.Single((await Api.ReadyAsync("kept")).KeptVersions!).Version);
            await Api.PatchAsync("kept", new { source = new { upload = video } });
            Assert.Equal(before.Version, (await Api.ReadyAsync("kept")).Version);
            Assert.True(await Api.HasUploadAsync(video));
        }
        finally
        {
            await _host.KeepDeletedAsync(false);
        }
    }

    [Fact]
    public async Task Objects_that_are_created_at_once_with_one_title_all_exist()
    {
        var ropes = Enumerable.Range(0, 4).Select(number => new { parts = new[] { new { Object = $"part-{number}" } } });
        var answers = await Task.WhenAll(ropes.Select(rope => Api.CallAsync("POST", "objects", new { title = "Same title", rope })));

        var names = answers.Select(answer => answer.Is(202).Object.Metadata.Name).ToList();
        var parts = await Task.WhenAll(names.Select(async name => (await Api.GetAsync(name)).Spec.Rope!.Parts[0].Object));
        Assert.Equal(["part-0", "part-1", "part-2", "part-3"], parts);
        Assert.Contains("same-title", names);
    }

    [Fact]
    public async Task Changes_to_different_fields_at_once_are_both_kept()
    {
        await Api.PutAsync("both", AdminApi.Rope("absent"));
        for (var round = 1; round <= 50; round++)
        {
            var until = new DateTime(2030, 1, 1, 0, round, 0, DateTimeKind.Utc);
            await Task.WhenAll(Api.PatchAsync("both", new { title = $"{round}" }), Api.PatchAsync("both", new { warmUntil = until }));

            var spec = (await Api.GetAsync("both")).Spec;
            Assert.Equal(($"{round}", until), (spec.Title, spec.WarmUntil));
        }
    }

    [Fact]
    public async Task A_change_that_races_a_deletion_does_not_revive_the_object()
    {
        var names = Enumerable.Range(0, 20).Select(number => $"raced-{number}").ToList();
        foreach (var name in names)
        {
            await Api.PutAsync(name, AdminApi.Rope("absent"));
            var answers = await Task.WhenAll(
                Api.CallAsync("DELETE", $"objects/{name}"), Api.CallAsync("PATCH", $"objects/{name}", new { title = "Revived" }));
            answers[0].Is(202);
            Assert.Contains(answers[1].Status, (int[])[202, 404, 409]);
        }

        await Task.WhenAll(names.Select(Api.GoneAsync));
    }

    [Fact]
    public async Task A_change_with_a_stale_tag_is_refused_and_its_upload_stays_free()
    {
        var stale = ("If-Match", (await Api.CallAsync("PUT", "objects/tagged", AdminApi.Rope("absent"), ("If-None-Match", "*"))).ETag);
        await Api.UntilAsync("tagged", status => status.Message is not null);
        var fresh = (await Api.CallAsync("PATCH", "objects/tagged", new { title = "One" }, stale)).Is(202).ETag;
        Assert.Equal(fresh, (await Api.CallAsync("GET", "objects/tagged")).ETag);

        var upload = await Api.UploadAsync([1]);
        (await Api.CallAsync("PUT", "objects/tagged", AdminApi.Uploaded(upload), stale)).Is(412, "has changed");
        (await Api.CallAsync("PUT", "objects/tagged", AdminApi.Uploaded(upload), ("If-None-Match", "*"))).Is(412, "already");
        (await Api.CallAsync("PUT", "objects/untagged", AdminApi.Uploaded(upload), ("If-Match", "*"))).Is(412, "no object");
        (await Api.CallAsync("PATCH", "objects/tagged", new { title = "Two" }, stale)).Is(412);
        (await Api.CallAsync("DELETE", "objects/tagged", null, stale)).Is(412);
        (await Api.CallAsync("DELETE", "objects/tagged", null, ("If-Match", fresh.Trim('"')))).Is(412, "quotation marks");

        Assert.Equal("One", (await Api.GetAsync("tagged")).Spec.Title);
        (await Api.CallAsync("DELETE", $"uploads/{upload}")).Is(204);
        (await Api.CallAsync("DELETE", "objects/tagged", null, ("If-Match", $"W/{fresh}"))).Is(202);
    }

    [Fact]
    public async Task A_held_deletion_can_be_taken_back_and_a_change_that_it_refuses_keeps_no_upload()
    {
        await Api.PutAsync("held", AdminApi.Rope("absent"));
        await Api.PutAsync("holder", AdminApi.Rope("held"));
        await Api.UntilAsync("holder", status => status.Message is not null);
        (await Api.CallAsync("DELETE", "objects/held")).Is(202);
        await Api.UntilAsync("held", status => status.Message?.Contains("a part of holder", StringComparison.Ordinal) == true);

        var upload = await Api.UploadAsync([1]);
        (await Api.CallAsync("PUT", "objects/held", AdminApi.Uploaded(upload))).Is(409, "being deleted");
        (await Api.CallAsync("DELETE", $"uploads/{upload}")).Is(204);

        (await Api.CallAsync("POST", "objects/held/undelete")).Is(202);
        await Api.DeleteAsync("holder");
        await Api.UntilAsync("held", status => status.Message == "Its part absent does not exist.");
        (await Api.CallAsync("POST", "objects/held/undelete")).Is(409, "not being deleted");
    }

    [Fact]
    public async Task A_round_trip_changes_nothing_and_only_a_known_signature_is_no_change_of_source()
    {
        await Api.PutAsync("origin", AdminApi.Uploaded(await UploadAsync(seconds: 2)));
        await Api.ReadyAsync("origin");
        var file = $"{_host.InnerViewerUrl}/vod/origin/download.mp4?{await Api.SignAsync("origin")}";
        await Api.PutAsync("fetched", new { source = new { url = $"{file}&token=A&X-Amz-Signature=1" } });
        var version = (await Api.ReadyAsync("fetched")).Version;

        var shown = await Api.CallAsync("GET", "objects/fetched");
        var spec = shown.Json["spec"]!;
        Assert.Equal("sig=REDACTED-1&token=REDACTED-1&X-Amz-Signature=REDACTED-1", $"{spec["source"]!["url"]}".Split('?')[1]);
        Assert.Equal(shown.ETag, (await Api.CallAsync("PUT", "objects/fetched", spec)).Is(202).ETag);
        Assert.Equal(shown.ETag, (await Api.CallAsync("POST", "objects", shown.Json)).Is(202).ETag);
        (await Api.CallAsync("PUT", "objects/copied", spec)).Is(400, "REDACTED");
        spec["title"] = "Renamed";
        await Api.PutAsync("fetched", spec);
        Assert.Equal(version, (await Api.ReadyAsync("fetched")).Version);

        await Api.PatchAsync("fetched", new { source = new { url = $"{file}&token=A&X-Amz-Signature=2" } });
        Assert.Equal(version, (await Api.ReadyAsync("fetched")).Version);
        await Api.PatchAsync("fetched", new { source = new { url = $"{file}&token=B&X-Amz-Signature=2" } });
        Assert.NotEqual(version, (await Api.ReadyAsync("fetched")).Version);
    }

    [Theory]
    [InlineData("""{"source": {"path": "a\u0000b"}}""", 400, "NUL")]
    [InlineData("""{"rope": {"parts": [{"object": "a"}]}, "warmUntil": "9999-12-31T23:59:59-10:00"}""", 400, "warmUntil")]
    [InlineData("""{"rope": {"parts": [{"object": "a"}]}, "warmUntil": "9999-12-31T23:59:59Z"}""", 202, "9999-12-31T23:59:59Z")]
    [InlineData("""{"source": {"upload": "00000000000000000000000000000000"}}""", 404, "no upload")]
    public async Task An_odd_value_is_taken_or_refused_with_its_cause(string spec, int status, string words) =>
        (await Api.CallAsync("PUT", "objects/odd", JsonNode.Parse(spec))).Is(status, words);

    internal abstract Task<ILibraryHost> HostAsync();

    /// <summary>As the manual tells programs to sign.</summary>
    private static string SignByRecipe(string name)
    {
        var expiry = DateTimeOffset.UtcNow.AddHours(1).ToUnixTimeSeconds();
        var seal = HMACSHA256.HashData(Encoding.UTF8.GetBytes(SigningKey), Encoding.UTF8.GetBytes($"play\n{name}\n{expiry}"));
        return $"sig={expiry}.{Base64Url.EncodeToString(seal.AsSpan(0, 16))}.a";
    }

    private async Task<string> UploadAsync(int seconds) => await Api.UploadAsync(await _host.ClipAsync(seconds));
}
