using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Rondo.EndToEnd.Tests.Embedding;

/// <summary>A page that is Rondo's player, or that has it in its one frame.</summary>
internal sealed class Embed
{
    private readonly ConcurrentQueue<string> _requests = [];

    public Embed(IPage page)
    {
        Page = page;
        page.Request += (_, request) => _requests.Enqueue(request.Url);
    }

    public IPage Page { get; }

    public IFrame Player => Page.Frames[^1];

    public ILocator StartButton => Player.Locator("#start");

    /// <summary>The addresses that it has asked for, and that have this in them.</summary>
    public List<string> Requests(string part) => [.. _requests.Where(url => url.Contains(part, StringComparison.Ordinal))];

    /// <param name="expression">It may use <c>video</c>.</param>
    public Task<T> ReadAsync<T>(string expression) => Player.EvaluateAsync<T>($"(video => {expression})(document.querySelector('video'))");

    public Task DoAsync(string expression) => ReadAsync<bool>($"({expression}, true)");

    /// <summary>Playwright's own wait needs eval, which the page forbids.</summary>
    public Task UntilAsync(string condition) => Wait.ForAsync(() => ReadAsync<bool>($"!!({condition})"), holds => holds, what: condition);

    public Task PlaysAsync() => UntilAsync("!video.paused && video.played.length > 0 && document.getElementById('cover').hidden");

    public async Task PressPlayAsync()
    {
        await StartButton.ClickAsync();
        await PlaysAsync();
    }

    public Task ShowsAsync(string words) => Player.GetByText(words).WaitForAsync();

    /// <param name="keys">Parted by spaces.</param>
    public async Task PressAsync(string keys)
    {
        foreach (var key in keys.Split(' '))
        {
            await Page.Keyboard.PressAsync(key);
        }
    }

    public async Task OpenMenuAsync(string name)
    {
        await Player.Locator(".shaka-overflow-menu-button").PressAsync("Enter");
        await Player.Locator("button:visible", new() { HasText = name }).PressAsync("Enter");
    }

    public async Task ChooseAsync(string menu, string choice)
    {
        await OpenMenuAsync(menu);
        await Player.Locator("button:visible", new() { HasText = choice }).First.PressAsync("Enter");
        await PressAsync("Escape");
    }

    public async Task EnterFullScreenAsync()
    {
        await Player.Locator(".shaka-fullscreen-button").PressAsync("Enter");
        await UntilAsync("document.fullscreenElement");
    }

    /// <summary>Waits until a notice is there, and no full screen hides it.</summary>
    public async Task NoticesAsync(string words)
    {
        await ShowsAsync(words);
        await UntilAsync("document.fullscreenElement?.contains(document.getElementById('notice')) ?? true");
    }
}
