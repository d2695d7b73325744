using Microsoft.Playwright;

namespace Rondo.Testing.Browser;

/// <summary>The Firefox on the PATH, headless, driven over WebDriver BiDi.</summary>
internal sealed class Firefox(IPlaywright playwright, IBrowser browser) : TestBrowser(playwright, browser)
{
    public static bool IsAskedFor => Environment.GetEnvironmentVariable("RONDO_FIREFOX") == "1";

    public static async Task<Firefox> StartAsync()
    {
        var playwright = await Playwright.CreateAsync();
        return new(playwright, await playwright.Firefox.LaunchAsync(new()
        {
            Channel = "moz-firefox",
            ExecutablePath = Find("firefox-esr", "firefox") ?? throw new InvalidOperationException("firefox is not on the PATH."),
            FirefoxUserPrefs = new Dictionary<string, object>
            {
                // Firefox calls its maker's hosts at every start; tests reach only loopback.
                ["network.dns.forceResolve"] = "127.0.0.1",
                ["network.proxy.type"] = 0,
            },
        }));
    }
}
