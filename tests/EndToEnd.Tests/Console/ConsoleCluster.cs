using System.Collections.Concurrent;
using Microsoft.Playwright;
using Rondo.Api.Objects;
using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.WebConsole;

/// <summary>A cluster that wants signed URLs and holds only a few viewers, with one good title, and a browser.</summary>
public sealed class ConsoleCluster : IAsyncLifetime
{
    internal const string Markup = "<b id=injected>";

    private Chromium? _browser;
    private string _film = "";

    internal LocalCluster Cluster { get; private set; } = null!;

    /// <summary>From every page: script errors, and breaches of the policy that keeps it to its own site.</summary>
    internal ConcurrentQueue<string> Faults { get; } = [];

    public async ValueTask InitializeAsync()
    {
        _film = await Clips.VideoAsync(seconds: 90, kilobits: 400);
        Cluster = await LocalCluster.StartAsync(Manifest("topology: Tree"));
        _browser = Chromium.Missing is null ? await Chromium.StartAsync() : null;
        await Cluster.WaitForAsync("film");
        await Cluster.WaitForAsync("lost", ObjectPhase.Failed);
    }

    internal void Apply(string network) => Cluster.Apply(Manifest(network));

    /// <param name="site">Left out: that of <c>rondo up</c>.</param>
    internal async Task<IPage> OpenAsync(string view, Uri? site = null)
    {
        Assert.SkipWhen(_browser is null, Chromium.Missing ?? "");
        site ??= Cluster.Admin;
        var page = await _browser!.NewPageAsync();
        page.PageError += (_, error) => Faults.Enqueue(error);
        page.Console += (_, message) =>
            Note(message.Text, message.Text.Contains("Content Security Policy", StringComparison.Ordinal));
        var answer = await page.GotoAsync($"{site}#token={Cluster.Token}");
        await page.GetByText("nodes ready").WaitForAsync();
        Assert.DoesNotContain(Cluster.Token, page.Url, StringComparison.Ordinal);
        await page.GotoAsync($"{site}#/{view}");
        Assert.StartsWith("default-src 'none'", answer!.Headers["content-security-policy"], StringComparison.Ordinal);
        return page;
    }

    /// <summary>A node's own admin port, which is what a port-forward from Kubernetes reaches.</summary>
    internal async Task<Uri> SiteOfAsync(string node) => new($"http://{(await Cluster.NodeAsync(node))["adminAddress"]}");

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (Cluster?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private string Manifest(string network) =>
        Manifests.Cluster(
            "layout: {stripeFactor: 2, stagger: 1, copies: 1, chunkDuration: 1s}, cache: {policy: None}, "
            + $"playback: {{signing: {{secretName: keys}}}}, network: {{linkBandwidth: 1M, {network}}}",
            storage: 2,
            disk: "bandwidth: 200k, iops: 5000")
        + Manifests.Secret("keys", "0123456789abcdef0123") + Manifests.Object("film", _film, "title: film")
        + Manifests.Object("lost", $"/nowhere/{Markup}.mp4", "title: lost");

    private void Note(string text, bool fault)
    {
        if (fault)
        {
            Faults.Enqueue(text);
        }
    }
}
