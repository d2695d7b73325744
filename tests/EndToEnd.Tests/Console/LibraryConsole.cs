using Microsoft.Playwright;
using Rondo.Contract;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.WebConsole;

/// <summary>An empty cluster, and its console in a browser.</summary>
internal sealed class LibraryConsole(LocalCluster cluster, Chromium browser, IPage page) : IAsyncDisposable
{
    public const string ReadToken = "may-only-read-0123456789";

    private readonly List<string> _faults = [];

    public LocalCluster Cluster => cluster;

    public IPage Page => page;

    public AdminApi Api { get; } = new(cluster.Admin, cluster.Token);

    /// <summary>What is typed into the next prompt. Every question is answered with yes.</summary>
    public string Typed { get; set; } = "";

    public static async Task<LibraryConsole> StartAsync()
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        var cluster = await LocalCluster.StartAsync(
            Manifests.Cluster("api: {readOnlyTokensSecret: readers}", storage: 1) + Manifests.Secret("readers", ReadToken));
        var browser = await Chromium.StartAsync();
        var console = new LibraryConsole(cluster, browser, await browser.NewPageAsync());
        console.Page.Dialog += (_, dialog) => dialog.AcceptAsync(console.Typed);
        console.Page.PageError += (_, error) => console._faults.Add(error);
        return console;
    }

    public static FilePayload FileOf(string name, byte[] bytes) =>
        new() { Name = name, MimeType = "application/octet-stream", Buffer = bytes };

    public async Task OpenAsync(string view, string? site = null)
    {
        await page.GotoAsync($"{site ?? $"{cluster.Admin}"}#token={cluster.Token}");
        await page.GetByText("nodes ready").WaitForAsync();
        await page.EvaluateAsync("view => location.hash = `#/${view}`", view);
    }

    public ILocator Button(string name) => page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Field(string label) => page.GetByLabel(label, new() { Exact = true });

    public async ValueTask DisposeAsync()
    {
        Api.Dispose();
        await browser.DisposeAsync();
        await cluster.DisposeAsync();
        Assert.Empty(_faults);
    }
}
