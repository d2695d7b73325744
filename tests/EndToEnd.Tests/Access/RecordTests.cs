using Microsoft.Playwright;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.Access;

[Collection(nameof(SharesCampus))]
public sealed class RecordTests(Campus campus)
{
    private const string Time = "document.querySelector('video').currentTime";

    [Fact]
    [Trait("Length", "Long")]
    public async Task The_record_has_what_was_played_and_not_what_was_buffered_and_the_viewer_goes_on_elsewhere()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await using var browser = await Chromium.StartAsync();
        var link = $"{campus.Cluster.Viewer}embed/moot?autoplay=1&muted=1&sig=";
        var laptop = await browser.NewPageAsync();

        await laptop.GotoAsync(link + await campus.SignAsync("moot", "viewer=dora"));
        await UntilAsync(laptop, $"{Time} > 4 && document.querySelector('video').buffered.end(0) > {Time} + 24");
        var left = await laptop.EvaluateAsync<double>($"[{Time}, {Time} = 50][0]");
        await UntilAsync(laptop, $"{Time} > 54");
        var stopped = await laptop.EvaluateAsync<double>($"(document.querySelector('video').pause(), {Time})");

        var record = Assert.Single(await UntilAsync("viewer=dora", found => found is [{ PositionSeconds: > 53 }]));
        Assert.Equal([0, left, 50, stopped], record.Parts.SelectMany(part => part), (one, other) => Math.Abs(one - other) <= 2);
        Assert.Equal((false, Campus.SecretTitle, "Law/2027"), (record.Estimated, record.Title, record.Collection));
        Assert.True(record.Quality["180p"] > record.WatchedSeconds + 20, $"More was buffered than played: {ApiJson.Write(record)}");

        var phone = await browser.NewPageAsync();
        await phone.GotoAsync(link + await campus.MintAsync("{'collection': 'Law', 'sub': 'dora'}"));
        Assert.InRange(await Wait.ForAsync(() => phone.EvaluateAsync<double>(Time), time => time > 0), stopped - 1, stopped + 20);

        var console = await browser.NewPageAsync();
        await console.GotoAsync($"{campus.Cluster.Admin}#token={campus.Cluster.Token}");
        await console.GotoAsync($"{campus.Cluster.Admin}#/library/moot");
        await console.GetByText("Most often they stop near").WaitForAsync();
        Assert.Empty(await Accessibility.ViolationsAsync(console, "audience"));
        await console.GetByRole(AriaRole.Link, new() { Name = "Who watched" }).ClickAsync();
        await console.GetByRole(AriaRole.Link, new() { Name = "dora" }).First.WaitForAsync();
        await console.GetByLabel("A viewer, or a whole link").FillAsync("dora");
        await console.GetByRole(AriaRole.Button, new() { Name = "Revoke" }).ClickAsync();
        await console.GetByRole(AriaRole.Button, new() { Name = "Let in again: dora" }).WaitForAsync();
        Assert.Empty(await Accessibility.ViolationsAsync(console, "viewers"));
        await phone.EvaluateAsync($"{Time} = 10");
        await phone.GetByText("withdrawn").WaitForAsync();
    }

    [Fact]
    public async Task Other_players_get_estimates_which_can_be_saved_for_a_spreadsheet_and_erased()
    {
        const string Viewer = "=HYPERLINK(\"x\"),Ω";
        var query = $"viewer={Uri.EscapeDataString(Viewer)}";
        var named = await campus.PrepareAsync("other", await campus.SignAsync("other", query));
        var anonymous = await campus.PrepareAsync("other", await campus.SignAsync("other"));
        (await campus.AskAsync($"{named}video0/0.m4s")).Is(200);
        (await campus.AskAsync($"{anonymous}video0/0.m4s")).Is(200);
        (await campus.AskAsync($"{anonymous}close", isPost: true)).Is(204);

        var records = await UntilAsync("collection=Lawn care", found => found.Count == 2);
        Assert.All(records, record => Assert.Equal((true, null, null), (record.Estimated, record.Stalls, record.Client)));
        Assert.Equal([null, Viewer], records.Select(record => record.Viewer).Order());
        Assert.Empty(await ViewsAsync($"collection=Law&{query}"));
        var first = (await campus.Api.CallAsync("GET", "views?object=other&limit=1")).Is(200).Json;
        Assert.Equal(records[1].Id, Assert.Single(await ViewsAsync($"object=other&continue={first["continue"]}")).Id);
        (await campus.Api.CallAsync("GET", $"views?{query}&format=csv")).Is(200, ",\"'=HYPERLINK(\"\"x\"\"),Ω\",other,\"'=1+1\",");

        // Its stream goes on, and must not bring the record back.
        (await campus.Api.CallAsync("DELETE", $"views?{query}")).Is(200, "\"erased\":1");
        (await campus.AskAsync($"{named}close", isPost: true)).Is(204);
        var log = Path.Combine(campus.Cluster.Data, "logs", "views.jsonl");
        var stream = records.Single(record => record.Viewer == Viewer).Stream;
        await Wait.UntilAsync(() => File.Exists(log) && File.ReadAllText(log).Contains(stream, StringComparison.Ordinal));
        Assert.Null(Assert.Single(await ViewsAsync("object=other")).Viewer);
        Assert.Equal(1, (await Programs.RunAsync("grep", "-r", "HYPERLINK", campus.Cluster.Data)).ExitCode);
    }

    [Theory]
    [Trait("Length", "Long")]
    [InlineData("editor", 202)]
    [InlineData("tutor", 403)]
    [InlineData("student", 401)]
    public async Task A_person_signs_in_and_a_claim_decides_what_they_may_do(string person, int status)
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        await using var browser = await Chromium.StartAsync();
        var page = await browser.NewPageAsync();

        await page.GotoAsync($"{campus.Cluster.Admin}");
        await page.GetByRole(AriaRole.Link, new() { Name = "Sign in with your account" }).ClickAsync();
        await page.Locator("[name=login]").FillAsync(person);
        await page.Locator("[name=password]").FillAsync("any");
        await page.GetByRole(AriaRole.Button, new() { Name = "Sign-in" }).ClickAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Continue" }).ClickAsync();
        await page.GetByText(status == 401 ? "student@example.org has signed in, but" : "nodes ready").WaitForAsync();

        using var api = new Contract.AdminApi(campus.Cluster.Admin, await page.EvaluateAsync<string?>("sessionStorage.getItem('token')"));
        (await api.CallAsync("PATCH", "objects/open", new { tags = new[] { person } })).Is(status);
        if (status == 202)
        {
            await page.GetByRole(AriaRole.Link, new() { Name = "Changes" }).ClickAsync();
            await page.GetByRole(AriaRole.Row, new() { Name = "editor@example.org PATCH /api/objects/open" }).WaitForAsync();
        }
    }

    private static Task<bool> UntilAsync(IPage page, string condition) =>
        Wait.ForAsync(() => page.EvaluateAsync<bool>(condition), holds => holds, what: condition);

    private Task<List<ViewRecord>> UntilAsync(string query, Func<List<ViewRecord>, bool> good) =>
        Wait.ForAsync(() => ViewsAsync(query), good, ApiJson.Write);

    private async Task<List<ViewRecord>> ViewsAsync(string query) =>
        ApiJson.Read<List<ViewRecord>>((await campus.Api.CallAsync("GET", $"views?{query}")).Is(200).Json["items"]!.ToJsonString());
}
