using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Contract;

namespace Rondo.Kubernetes.Tests;

public sealed class RestoreTests(Installation installation)
{
    private static readonly string[] Names = ["restored-rope", "restored-talk"];

    [Fact]
    public async Task A_new_cluster_restores_the_library_of_one_that_is_gone()
    {
        var endpoint = Environment.GetEnvironmentVariable("RONDO_S3_URL") ?? "";
        Assert.SkipWhen(endpoint == "", "Set RONDO_S3_URL to an S3 server that pods can reach, with a bucket named rondo.");
        var origin = await installation.OriginAsync();
        await origin.Space.KubectlAsync(
            "create secret generic store --from-literal=AWS_ACCESS_KEY_ID=S3RVER --from-literal=AWS_SECRET_ACCESS_KEY=S3RVER");
        var archive = $"archive: {{s3: {{bucket: rondo, prefix: {origin.Space.Name}, endpoint: '{endpoint}'}}, credentialsSecret: store}}";

        await using var second = await KubernetesLibrary.StartAsync(origin, "second", more: "");
        string[] specs;
        string query;
        await using (var first = await KubernetesLibrary.StartAsync(origin, "first", archive))
        {
            await first.Api.PutAsync(Names[1], AdminApi.Uploaded(await first.Api.UploadAsync(await first.ClipAsync(seconds: 4))));
            await first.Api.PutAsync(Names[0], AdminApi.Rope(Names[1]));
            await first.Api.PatchAsync(Names[1], new { title = "Renamed" });
            specs = await SpecsAsync(first.Api);
            query = await first.Api.SignAsync(Names[0]);

            await origin.Space.PatchAsync("mediacluster/second", $"spec: {{{archive}}}");
            await Wait.UntilAsync(
                async () => (await second.Api.CallAsync("GET", "cluster")).Text.Contains("Nothing is archived"), "the warning");
            (await second.Api.CallAsync("POST", "restore")).Is(409, "still running");
        }

        (await second.Api.CallAsync("POST", "restore")).Is(200, "\"restored\":2");

        Assert.Equal(specs, await SpecsAsync(second.Api));
        Assert.Equal(
            await origin.FramesAsync("/sources/clip-4.mp4"),
            await origin.FramesAsync($"{second.InnerViewerUrl}/vod/{Names[0]}/master.m3u8?{query}"));
        await second.Api.PatchAsync(Names[1], new { title = "Renamed again" });
        Assert.Contains("Renamed again", (await SpecsAsync(second.Api))[1], StringComparison.Ordinal);
    }

    /// <summary>Waits until each object plays and is archived.</summary>
    private static Task<string[]> SpecsAsync(AdminApi api) => Task.WhenAll(Names.Select(async name =>
    {
        await api.UntilAsync(name, status => status.Phase == ObjectPhase.Ready && status.Conditions.Holds("Archived"));
        return ApiJson.Write((await api.GetAsync(name)).Spec with { Cluster = "" });
    }));
}
