using Microsoft.Playwright;

namespace Rondo.Testing.Browser;

internal abstract class TestBrowser(IPlaywright playwright, IBrowser browser) : IAsyncDisposable
{
    public async Task<IPage> NewPageAsync(BrowserNewPageOptions? options = null)
    {
        var page = await browser.NewPageAsync(options);
        page.SetDefaultTimeout(90_000);
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }

    /// <summary>The first of these programs that is on the PATH.</summary>
    protected static string? Find(params string[] names) => names
        .SelectMany(name => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Select(
            folder => Path.Combine(folder, name)))
        .FirstOrDefault(File.Exists);
}
