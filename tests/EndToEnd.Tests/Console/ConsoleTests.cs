using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Rondo.Core.Layout;
using Rondo.Core.Titles;

namespace Rondo.EndToEnd.Tests.WebConsole;

[Trait("Length", "Long")]
public sealed class ConsoleTests(ConsoleCluster shared) : IClassFixture<ConsoleCluster>, IAsyncDisposable
{
    private IPage _page = null!;

    private LocalCluster Cluster => shared.Cluster;

    [Fact]
    public async Task The_library_is_searched_by_keyboard_and_shows_a_failure_as_text()
    {
        _page = await shared.OpenAsync("library");
        await _page.SetViewportSizeAsync(360, 700);
        await Role(AriaRole.Link, "film").WaitForAsync();
        await Role(AriaRole.Searchbox, "Search").PressSequentiallyAsync("lo");
        await Role(AriaRole.Link, "film").WaitForAsync(new() { State = WaitForSelectorState.Detached });
        await _page.Keyboard.TypeAsync("st");

        Assert.Equal("lost", await Role(AriaRole.Searchbox, "Search").InputValueAsync());
        await _page.GetByText("The file was not found.").WaitForAsync();
        await _page.GetByText("What went wrong").PressAsync("Enter");
        Assert.Contains(ConsoleCluster.Markup, await _page.Locator("tbody").InnerTextAsync(), StringComparison.Ordinal);
        Assert.Equal(0, await _page.Locator("#injected").CountAsync());
        Assert.InRange(await _page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, 360);

        await Role(AriaRole.Link, "lost").PressAsync("Enter");
        await _page.GetByText("Not ready to play").WaitForAsync();
    }

    [Fact]
    public async Task An_interface_node_plays_signed_streams_both_ways_and_lights_the_chunks()
    {
        _page = await shared.OpenAsync("library/film/details", await shared.SiteOfAsync("interface-0"));
        await PlayAsync();
        await Task.WhenAll(_page.Locator(".chunks .lit").First.WaitForAsync(), PlaysAsync(position => position >= 1));

        // The place in the object runs ahead of the time that the stream has played.
        var fast = (await Cluster.StatusAsync("film"))!.SafeSpeeds!.First(speed => speed >= 8);
        await Role(AriaRole.Button, $"{fast}×").ClickAsync();
        var reached = await PlaysAsync(position => position >= 20);
        Assert.InRange(await _page.EvaluateAsync<double>("document.querySelector('rondo-player').currentTime"), 0, 15);

        await Role(AriaRole.Button, $"−{fast}×").ClickAsync();
        await PlaysAsync(position => position > 0 && position < reached - 4);
    }

    [Fact]
    public async Task A_crowd_fills_the_disks_and_the_player_waits_until_it_has_gone()
    {
        _page = await shared.OpenAsync("");
        await Role(AriaRole.Button, "Add 100 viewers").ClickAsync();
        await Role(AriaRole.Region, "Refusals by cause").GetByText("Disk time").WaitForAsync();
        await Role(AriaRole.Group, "storage-0").GetByText(new Regex(@"[1-9]\d+% reserved")).WaitForAsync();

        await Role(AriaRole.Link, "Links").ClickAsync();
        await _page.GetByLabel(new Regex(@"interface-0 receives: [1-9]\d%")).WaitForAsync();
        await Role(AriaRole.Link, "Streams").ClickAsync();
        await Role(AriaRole.Region, "Reservations").GetByText("film").First.ClickAsync();
        await PlayAsync();
        await _page.FrameLocator("iframe").GetByText(new Regex(@"You are number \d+ in line")).WaitForAsync();

        var other = await shared.OpenAsync("");
        await other.GetByRole(AriaRole.Button, new() { Name = "Stop" }).ClickAsync();
        await other.GetByText("100 viewers, gone").WaitForAsync();
        await other.CloseAsync();
        await PlaysAsync(position => position >= 1);
    }

    [Fact]
    public async Task A_mesh_is_drawn_with_both_directions_of_every_link()
    {
        _page = await shared.OpenAsync("links");
        shared.Apply("topology: Mesh, rows: 2, columns: 2");
        try
        {
            await Role(AriaRole.Group, "The mesh").GetByText("interface-0").WaitForAsync();
            Assert.Equal(8, await _page.GetByLabel(new Regex(@"^r.c. to r.c.: ")).CountAsync());
            (await Cluster.Http.PostAsync(new Uri(Cluster.Admin, "api/console/crowd?viewers=5"), null))
                .EnsureSuccessStatusCode().Dispose();
            await _page.GetByLabel(new Regex(@"^r.c. to r.c.: [1-9]")).First.WaitForAsync();
        }
        finally
        {
            shared.Apply("topology: Tree");
            await Role(AriaRole.Region, "Tree").WaitForAsync();
        }
    }

    [Fact]
    public async Task A_storage_node_says_why_it_has_no_player_and_no_crowd()
    {
        _page = await shared.OpenAsync("", await shared.SiteOfAsync("storage-0"));
        await Role(AriaRole.Region, "Crowd").GetByText("Only the console of").WaitForAsync();
        await Role(AriaRole.Link, "film").ClickAsync();
        await _page.GetByText("Only an interface node can play").WaitForAsync();

        await _page.Context.SetOfflineAsync(true);
        await _page.GetByRole(AriaRole.Alert).GetByText("does not answer").WaitForAsync();
        await _page.Context.SetOfflineAsync(false);
        await _page.GetByText("4 nodes ready").WaitForAsync();
    }

    [Fact]
    public async Task Pages_of_the_library_and_windows_of_chunks_hold_what_was_asked_for()
    {
        var next = (await GetAsync("api/console/library?limit=1"))["continue"];
        var page = await GetAsync($"api/console/library?limit=1&continue={next}");
        Assert.Equal(2, (int)page["matches"]!);
        Assert.Equal("lost", (string?)Assert.Single(page["items"]!.AsArray())!["object"]!["metadata"]!["name"]);
        Assert.Equal(1, (int)(await GetAsync("api/console/library?phase=Failed"))["matches"]!);

        var stored = (await Cluster.StatusAsync("film"))!.Placement!;
        var placement = new Placement(stored.Nodes, 2, 1, 1, [], stored.Rotation);
        var window = await GetAsync("api/console/objects/film/chunks?kind=Video&from=85&count=32");
        Assert.Equal(
            Enumerable.Range(85, 5).Select(chunk => placement.NodesOf(StrandKind.Video, chunk)[0]),
            window["holders"]!.AsArray().Select(holders => (string)holders![0]!));
    }

    [Theory]
    [InlineData("GET", "api/console/library?limit=1001", HttpStatusCode.BadRequest)]
    [InlineData("GET", "api/console/objects/film/chunks?kind=Video&from=-1", HttpStatusCode.BadRequest)]
    [InlineData("GET", "api/console/objects/lost/chunks?kind=Video", HttpStatusCode.NotFound)]
    [InlineData("GET", "play/film/master.m3u8", HttpStatusCode.Forbidden)]
    [InlineData("POST", "api/console/crowd?viewers=501", HttpStatusCode.BadRequest)]
    public async Task Requests_out_of_bounds_are_refused(string method, string path, HttpStatusCode status)
    {
        using var request = new HttpRequestMessage(new(method), new Uri(Cluster.Admin, path));
        using var response = await Cluster.Http.SendAsync(request);
        Assert.Equal(status, response.StatusCode);
    }

    public async ValueTask DisposeAsync()
    {
        await (_page?.CloseAsync() ?? Task.CompletedTask);
        (await Cluster.Http.DeleteAsync(new Uri(Cluster.Admin, "api/console/crowd"))).Dispose();
        var faults = shared.Faults.ToArray();
        shared.Faults.Clear();
        Assert.Empty(faults);
    }

    private ILocator Role(AriaRole role, string name) => _page.GetByRole(role, new() { Name = name, Exact = true });

    private async Task<JsonNode> GetAsync(string path) =>
        JsonNode.Parse(await Cluster.Http.GetStringAsync(new Uri(Cluster.Admin, path)))!;

    private Task PlayAsync() => _page.FrameLocator("iframe").GetByRole(AriaRole.Button, new() { Name = "Play film" }).ClickAsync();

    /// <summary>Waits until it plays at a good place in the object, and answers with that place.</summary>
    private Task<double> PlaysAsync(Func<double, bool> good) => Wait.ForAsync(
        () => _page.EvaluateAsync<double>(
            "(player => player.currentTime > 0 ? player.position : -1)(document.querySelector('rondo-player'))"),
        good);
}
