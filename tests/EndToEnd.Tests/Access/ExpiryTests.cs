using Rondo.Contract;

namespace Rondo.EndToEnd.Tests.Access;

[Trait("Length", "Long")]
public sealed class ExpiryTests
{
    [Fact]
    public async Task A_link_that_expires_in_the_line_lets_its_bearer_in_and_nobody_else()
    {
        // The uplink has room for one stream.
        await using var cluster = await LocalCluster.StartAsync(
            Manifests.Cluster("network: {uplink: 75k}, playback: {signing: {secretName: keys}}", storage: 1, claimTimeout: "10m")
            + Manifests.Secret("keys", "the-only-key-0123456789")
            + Manifests.Object("film", await Clips.VideoAsync(seconds: 120, kilobits: 300), "layout: {ladder: None}"));
        await cluster.WaitForAsync("film");
        using var api = new AdminApi(cluster.Admin, cluster.Token);
        var lasting = await api.SignAsync("film");
        var first = await Wait.ForAsync(() => PostAsync($"prepare?{lasting}&lag=60"), answer => answer.Status == 200);

        // On a busy machine a link may expire before it is used, so each try makes its own.
        var brief = "";
        var refusal = await Wait.ForAsync(JoinAsync, answer => answer.Status == 503);
        var ticket = (string)refusal.Json["ticket"]!;
        await Wait.ForAsync(KeepPlaceThenComeAnewAsync, newcomer => newcomer.Status == 403);
        (await PostAsync((string)first.Json["close"]!)).Is(204);

        (await Wait.ForAsync(KeepPlaceAsync, answer => answer.Status != 503)).Is(200, "master.m3u8");
        (await PostAsync($"prepare?{brief}")).Is(403, "expired");

        async Task<Answer> PostAsync(string path)
        {
            var response = await cluster.Http.PostAsync(new Uri(cluster.Viewer, $"play/film/{path}"), null);
            return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), response);
        }

        async Task<Answer> JoinAsync()
        {
            brief = (string)(await api.CallAsync("POST", "objects/film/sign?seconds=2")).Is(200).Json["query"]!;
            return await PostAsync($"prepare?{brief}");
        }

        async Task<Answer> KeepPlaceAsync()
        {
            var answer = await PostAsync($"prepare?{brief}&ticket={ticket}");
            ticket = (string?)answer.Json["ticket"] ?? ticket;
            return answer;
        }

        async Task<Answer> KeepPlaceThenComeAnewAsync()
        {
            (await KeepPlaceAsync()).Is(503);
            return await PostAsync($"prepare?{brief}");
        }
    }
}
