using Microsoft.Playwright;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.Embedding;

public sealed class MenuTests(Stage stage) : StageTests(stage)
{
    private const string NameOfFocus = "document.activeElement.ariaLabel ?? document.activeElement.textContent";

    [Fact]
    public async Task The_keys_of_a_menu_reach_every_row_and_never_lose_the_focus_or_seek()
    {
        var embed = await PausedAsync();
        var time = await embed.ReadAsync<double>("video.currentTime");
        await embed.Player.Locator(".shaka-overflow-menu-button").PressAsync("Enter");
        var rows = await embed.Player.Locator(".shaka-overflow-menu > button:visible").EvaluateAllAsync<string[]>(
            "rows => rows.map(row => row.ariaLabel)");
        Assert.InRange(rows.Length, 4, 6);
        Assert.Empty(await Accessibility.ViolationsAsync(embed.Page, "menu"));

        (string Keys, string Focus)[] steps =
        [
            .. rows.Skip(1).Select(row => ("ArrowDown", row)), ("ArrowDown", rows[0]), ("ArrowUp", rows[^1]), ("Home", "Captions"),
            ("ArrowRight", "Off"), ("ArrowUp", "English"), ("Enter", "Captions"), ("Space", "English"), ("ArrowLeft", "Captions"),
            ("ArrowDown Enter", "English"), ("End", "Deutsch"), ("Escape", "Language"), ("Escape", "More settings"),
            ("Enter Tab", "Full screen"), ("Shift+Tab", "More settings"),
        ];
        foreach (var (keys, focus) in steps)
        {
            await embed.PressAsync(keys);
            Assert.StartsWith($"{keys}: {focus}", $"{keys}: {await embed.ReadAsync<string>(NameOfFocus)}", StringComparison.Ordinal);
        }

        Assert.Equal("false", await embed.ReadAsync<string>("document.activeElement.ariaExpanded"));
        Assert.Equal(time, await embed.ReadAsync<double>("video.currentTime"));
    }

    [Fact]
    public async Task The_speed_slider_has_a_name_and_its_keys_change_only_the_speed()
    {
        var embed = await PausedAsync();
        var time = await embed.ReadAsync<double>("video.currentTime");
        await embed.OpenMenuAsync("Playback speed");
        var presets = await embed.Player.Locator("[data-rate]").AllTextContentsAsync();

        Assert.Equal(["0.5", "0.75", "1", "1.25", "1.5", "2"], presets);
        Assert.Empty(await Accessibility.ViolationsAsync(embed.Page, "speeds"));
        await embed.PressAsync("Shift+Tab Shift+Tab Shift+Tab ArrowRight ArrowRight");

        var slider = embed.Player.GetByRole(AriaRole.Slider, new() { Name = "Playback speed" });
        Assert.True(await slider.EvaluateAsync<bool>("slider => slider == document.activeElement"));
        await embed.UntilAsync("video.playbackRate == 1.1");
        Assert.Equal(time, await embed.ReadAsync<double>("video.currentTime"));
    }

    [Fact]
    public async Task Each_chapter_has_its_own_picture()
    {
        // The strongest colour of what each row lets through of its sheet, and the share of the sheet's width that this is.
        const string Look = """
            [...document.querySelectorAll('.shaka-chapter-thumbnail img')].map(image => {
              const [sheet, hole] = [image, image.parentElement].map(part => part.getBoundingClientRect());
              const canvas = new OffscreenCanvas(hole.width, hole.height).getContext('2d');
              canvas.drawImage(image, sheet.x - hole.x, sheet.y - hole.y, sheet.width, sheet.height);
              const colour = [...canvas.getImageData(hole.width / 2, hole.height / 2, 1, 1).data.slice(0, 3)];
              return `${['red', 'green', 'blue'][colour.indexOf(Math.max(...colour))]} ${(hole.width / sheet.width).toFixed(1)}`;
            })
            """;
        var embed = await PausedAsync();

        await embed.OpenMenuAsync("Chapters");

        await Wait.ForAsync(() => embed.ReadAsync<string>($"{Look}.join()"), pictures => pictures == "red 0.2,green 0.2");
        Assert.NotEmpty(embed.Requests("manifest.mpd"));
        Assert.Empty(await Accessibility.ViolationsAsync(embed.Page, "chapters"));
    }

    [Theory]
    [InlineData("docs/how-to/embed.md")]
    [InlineData("docs/first-hour.md")]
    public async Task The_manuals_frame_fills_a_phones_width_and_holds_its_menu(string manual)
    {
        var text = await File.ReadAllTextAsync(Path.Combine(Checkout.Folder, manual));
        var code = text[text.IndexOf("<iframe", StringComparison.Ordinal)..(text.IndexOf("</iframe>", StringComparison.Ordinal) + 9)];
        var pasted = code.Replace(code.Split('"')[1], $"{Stage.Cluster.Viewer}embed/lecture", StringComparison.Ordinal);
        var phone = new BrowserNewPageOptions { ViewportSize = new() { Width = 368, Height = 740 }, HasTouch = true };

        var site = await Stage.OpenSiteAsync(pasted, phone);

        var frame = (await site.Page.Locator("iframe").BoundingBoxAsync())!;
        Assert.Equal((368, 207), (frame.Width, frame.Height));
        await site.PressPlayAsync();
        await site.DoAsync("video.pause()");
        await site.Player.Locator(".shaka-overflow-menu-button").ClickAsync();
        await site.UntilAsync("document.querySelector('.shaka-overflow-menu').getBoundingClientRect().top >= 0");
        await site.Player.GetByRole(AriaRole.Menuitem, new() { Name = "Playback speed" }).ClickAsync();
        await site.Player.GetByRole(AriaRole.Menuitemradio, new() { Name = "2", Exact = true }).ClickAsync();
        await site.UntilAsync("video.playbackRate == 2");
    }

    private async Task<Embed> PausedAsync()
    {
        var embed = await Stage.PlayAsync("lecture", new() { Locale = "en-US" });
        await embed.DoAsync("video.pause()");
        await embed.UntilAsync("!document.querySelector('.shaka-chapter-button').classList.contains('shaka-hidden')");
        return embed;
    }
}
