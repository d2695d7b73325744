using Microsoft.Playwright;

namespace Rondo.Testing.Browser;

/// <summary>The Chromium on the PATH, headless. Starting one takes seconds, so share it and give each test a page.</summary>
internal sealed class Chromium(IPlaywright playwright, IBrowser browser) : TestBrowser(playwright, browser)
{
    /// <summary>The shell has no windows to draw, and so takes far less processor time.</summary>
    private static readonly string[] Names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];

    /// <summary>Why browser tests cannot run here, for the message of a skip; null when they can.</summary>
    public static string? Missing => Executable is null ? "chromium is not on the PATH"
        : !Directory.Exists(Path.Combine(Checkout.Folder, "node_modules", "shaka-player")) ? "the players are not installed; run npm ci"
        : null;

    private static string? Executable => Find(Names);

    /// <param name="needsClick">Whether sound plays only after a click, as it does for people.</param>
    public static async Task<Chromium> StartAsync(bool needsClick = false)
    {
        var playwright = await Playwright.CreateAsync();
        return new(playwright, await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = Executable,
            Args =
            [
                $"--autoplay-policy={(needsClick ? "document-user-activation-required" : "no-user-gesture-required")}",
                "--disable-gpu", "--disable-quic", "--no-proxy-server",

                // Chromium looks up its maker's hosts at every start; tests reach only loopback.
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
            ],
        }));
    }
}
