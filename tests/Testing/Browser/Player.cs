using Microsoft.Playwright;

namespace Rondo.Testing.Browser;

public enum PlayerKind
{
    HlsJs,
    ShakaHls,
    ShakaDash,
    DashJs,
    VideoJs,

    /// <summary>The browser's own HLS.</summary>
    Native,
}

/// <summary>Makes a player ask for the top rendition whatever happens, where it can be told to.</summary>
/// <param name="Buffer">How many seconds it fetches ahead.</param>
internal sealed record Pinned(double Speed, double? Buffer);

/// <summary>A stream playing in a real player. Scripts see the names that player.html declares.</summary>
internal sealed class Player(IPage page) : IAsyncDisposable
{
    public IPage Page { get; } = page;

    /// <param name="folder">The URL below which master.m3u8 and manifest.mpd lie, such as http://127.0.0.1:8080/play/film/.</param>
    public static async Task<Player> OpenAsync(
        Chromium chromium, PlayerKind kind, string folder, string query = "", Pinned? pinned = null, bool listening = false)
    {
        var page = await chromium.NewPageAsync();
        await page.GotoAsync(new Uri(Path.Combine(Checkout.Folder, "tests", "Testing", "Browser", "player.html")).AbsoluteUri);
        var url = folder + (kind is PlayerKind.ShakaDash or PlayerKind.DashJs ? "manifest.mpd" : "master.m3u8") + query;
        var library = kind is PlayerKind.ShakaHls or PlayerKind.ShakaDash ? "Shaka" : kind.ToString();
        await page.EvaluateAsync(
            "([library, url, speed, buffer, listening]) => start(library, url, speed, buffer, listening)",
            new object?[] { library, url, pinned?.Speed ?? 1, pinned?.Buffer, listening });
        return new(page);
    }

    public Task RunAsync(string script) => Page.EvaluateAsync($"async () => {{ {script}; }}");

    public Task<T> ReadAsync<T>(string expression) => Page.EvaluateAsync<T>($"() => {expression}");

    /// <summary>Waits for an expression to hold. An error in the player, or a long wait, fails with the player's state.</summary>
    public Task UntilAsync(string condition) => Page.EvaluateAsync($"() => until(() => {condition})");

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();
}
