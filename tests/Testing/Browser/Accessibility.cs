using Microsoft.Playwright;

namespace Rondo.Testing.Browser;

/// <summary>Runs the axe-core checker on a page.</summary>
internal static class Accessibility
{
    private const string Run = """
        axe.run({ iframes: false }).then(result =>
          result.violations.flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.target} ${node.failureSummary}`)))
        """;

    /// <summary>Checks it as it is, and saves a picture in the folder that RONDO_SCREENSHOTS names, if any.</summary>
    public static async Task<string[]> ViolationsAsync(IPage page, string name)
    {
        if (Environment.GetEnvironmentVariable("RONDO_SCREENSHOTS") is { Length: > 0 } folder)
        {
            await page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}.png") });
        }

        await page.EvaluateAsync(await File.ReadAllTextAsync(Path.Combine(Checkout.Folder, "node_modules", "axe-core", "axe.min.js")));
        return [.. (await page.EvaluateAsync<string[]>(Run)).Select(violation => $"{name}: {violation}")];
    }
}
