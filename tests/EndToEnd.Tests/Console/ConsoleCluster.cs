using System.Collections.Concurrent;
using Microsoft.Playwright;
using Rondo.Api.Objects;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.WebConsole;

/// <summary>A cluster that wants signed URLs and holds only a few viewers, with one good title, and a browser.</summary>
public sealed class ConsoleCluster : IAsyncLifetime
{
    internal const string Markup = "<b id=injected>";

    private const string Secret = "---\napiVersion: v1\nkind: Secret\nmetadata: {name: keys}\nstringData: {a: 0123456789abcdef0123}\n";

    private Chromium? _browser;

    internal LocalCluster Cluster { get; private set; } = null!;

    /// <summary>Script errors, breaches of the content security policy, and requests to other sites, from every page.</summary>
    internal ConcurrentQueue<string> Faults { get; } = [];

    public async ValueTask InitializeAsync()
    {
        const string spec = "layout: {stripeFactor: 2, stagger: 1, copies: 1, chunkDuration: 1s}, cache: {policy: None}, "
            + "playback: {signing: {secretName: keys}}, network: {linkBandwidth: 1M}";
        Cluster = await LocalCluster.StartAsync(
            Manifests.Cluster(spec, storage: 2, disk: "bandwidth: 200k, iops: 5000") + Secret
            + Manifests.Object("film", await Clips.VideoAsync(seconds: 90, kilobits: 400))
            + Manifests.Object("lost", $"/nowhere/{Markup}.mp4"));
        _browser = Chromium.Missing is null ? await Chromium.StartAsync() : null;
        await Cluster.WaitForAsync("film");
        await Cluster.WaitForAsync("lost", ObjectPhase.Failed);
    }

    /// <param name="site">Left out: that of <c>rondo up</c>.</param>
    internal async Task<IPage> OpenAsync(string view, Uri? site = null)
    {
        Assert.SkipWhen(_browser is null, Chromium.Missing ?? "");
        site ??= Cluster.Admin;
        var page = await _browser!.NewPageAsync();
        page.PageError += (_, error) => Faults.Enqueue(error);
        page.Console += (_, message) => Note(message.Text, message.Text.Contains("Content Security Policy", StringComparison.Ordinal));
        page.Request += (_, request) => Note(request.Url, !request.Url.Contains(site.Authority, StringComparison.Ordinal) && !request.Url.StartsWith("data:", StringComparison.Ordinal));
        await page.GotoAsync($"{site}#/{view}");
        return page;
    }

    /// <summary>A node's own admin port, which is what a port-forward from Kubernetes reaches.</summary>
    internal async Task<Uri> SiteOfAsync(string node) => new($"http://{(await Cluster.NodeAsync(node))["adminAddress"]}");

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        await Cluster.DisposeAsync();
    }

    private void Note(string text, bool fault)
    {
        if (fault)
        {
            Faults.Enqueue(text);
        }
    }
}
