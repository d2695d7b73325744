using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Contract;
using Rondo.EndToEnd.Tests.Publishing;

namespace Rondo.EndToEnd.Tests.Access;

/// <summary>A cluster that signs, with a private lecture, a private clip and a Public clip, and a course platform beside it.</summary>
public sealed class Campus : IAsyncLifetime
{
    internal const string SecretTitle = "Verdict of the moot";
    internal const string OpenTitle = "Open <day> & \"more\"";

    private Process? _platform;

    internal LocalCluster Cluster { get; } = new();

    internal string PlatformUrl { get; private set; } = "";

    /// <summary>The port changes when a test restarts the cluster.</summary>
    internal AdminApi Api => field?.Site == Cluster.Admin ? field : field = new(Cluster.Admin, Cluster.Token);

    /// <summary>Each request has a connection of its own, so that they reach both interface nodes.</summary>
    internal HttpClient Stranger { get; } = new(new SocketsHttpHandler { UseProxy = false, PooledConnectionLifetime = TimeSpan.Zero });

    public async ValueTask InitializeAsync()
    {
        var script = Path.Combine(Checkout.Folder, "tests", "EndToEnd.Tests", "Access", "platform.mjs");
        _platform = Process.Start(new ProcessStartInfo("node", ["--no-warnings", script]) { RedirectStandardOutput = true })!;
        PlatformUrl = await _platform.StandardOutput.ReadLineAsync() ?? throw new InvalidOperationException("Run npm ci.");
        _ = _platform.StandardOutput.ReadToEndAsync();
        Apply();
        await Cluster.UpAsync();
        var clip = new { path = await Clips.VideoAsync() };
        await Api.PutAsync("moot", new { title = SecretTitle, collection = "Law/2027", source = new { path = await Lecture.MakeAsync() } });
        await Api.PutAsync("other", new { title = "=1+1", collection = "Lawn care", source = clip });
        await Api.PutAsync("open", new { title = OpenTitle, description = "Come in.", visibility = "Public", source = clip });
        await Cluster.WaitForIngestsAsync(3);
        await OrderAsync("register", new { redirect = $"{Cluster.Admin}signed-in" });
    }

    /// <param name="jwt">Where the platform's keys are; by default at its JWKS address.</param>
    internal void Apply(string? jwt = null, string secrets = "") => Cluster.Apply(
        Manifests.Cluster(
            $"playback: {{signing: {{secretName: keys, jwt: {{audience: rondo, {jwt ?? $"jwksUrl: '{PlatformUrl}/keys'"}}}}}}}, "
            + $"api: {{signIn: {{issuer: '{PlatformUrl}', clientId: console, secretName: client, scopes: [groups], "
            + "readers: [staff], writers: [video-team]}}, layout: {ladder: None}",
            storage: 2,
            interfaces: 2,
            claimTimeout: null)
        + Manifests.Secret("keys", "a-short-key")
        + Manifests.Secret("client", "the-secret-of-the-console").Replace("{a:", "{clientSecret:", StringComparison.Ordinal)
        + secrets);

    internal async Task<string> OrderAsync(string order, object body)
    {
        using var answer = await Stranger.PostAsJsonAsync($"{PlatformUrl}/order/{order}", body, ApiJson.Options);
        return await answer.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
    }

    /// <param name="claims">As JSON. Those that are null are left out, and aud and exp are good unless they are given.</param>
    internal Task<string> MintAsync(string claims, string? kid = null, string? alg = null, string? secret = null)
    {
        var all = new JsonObject { ["aud"] = "rondo", ["exp"] = DateTimeOffset.UtcNow.AddHours(1).ToUnixTimeSeconds() };
        foreach (var (name, value) in JsonNode.Parse(claims.Replace('\'', '"'))!.AsObject())
        {
            all.Remove(name);
            _ = value is not null && all.TryAdd(name, value.DeepClone());
        }

        return OrderAsync("mint", new { claims = all, kid, alg, secret });
    }

    /// <returns>The value of sig.</returns>
    internal async Task<string> SignAsync(string name, string query = "") =>
        ((string)(await Api.CallAsync("POST", $"objects/{name}/sign?{query}")).Is(200).Json["query"]!)["sig=".Length..];

    /// <param name="path">On the viewer port, unless it is a whole address.</param>
    internal async Task<Answer> AskAsync(string path, bool isPost = false)
    {
        using var request = new HttpRequestMessage(isPost ? HttpMethod.Post : HttpMethod.Get, new Uri(Cluster.Viewer, path));
        request.Content = isPost ? new StringContent("{}") : null;
        var response = await Stranger.SendAsync(request);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), response);
    }

    /// <returns>The path that the stream's files are under.</returns>
    internal async Task<string> PrepareAsync(string name, string? sig)
    {
        var prepared = (await AskAsync($"play/{name}/prepare{(sig is null ? "" : $"?sig={sig}")}", isPost: true)).Is(200).Json;
        return $"play/{name}/{((string)prepared["close"]!)[..^"close".Length]}";
    }

    /// <summary>Waits until several requests in a row, and so both nodes, answer with this status.</summary>
    internal Task UntilAsync(string path, HttpStatusCode status) => Wait.ForAsync(
        () => Task.WhenAll(Enumerable.Range(0, 12).Select(_ => AskAsync(path))),
        answers => Array.TrueForAll(answers, answer => answer.Status == (int)status),
        answers => $"{path}: {string.Join(", ", answers.Select(answer => answer.ToString()).Distinct())}");

    public async ValueTask DisposeAsync()
    {
        _platform?.Kill();
        _platform?.Dispose();
        Stranger.Dispose();
        await Cluster.DisposeAsync();
    }
}

[CollectionDefinition(nameof(SharesCampus))]
public sealed class SharesCampus : ICollectionFixture<Campus>;
