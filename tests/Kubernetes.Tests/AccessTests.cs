using Rondo.Contract;

namespace Rondo.Kubernetes.Tests;

public sealed class AccessTests(Installation installation)
{
    private const string Name = "seminar";

    [Fact]
    public async Task Records_outlive_their_pod_and_a_revocation_is_made_and_lasts_without_the_operator()
    {
        var origin = await installation.OriginAsync();
        await using var library = await KubernetesLibrary.StartAsync(origin, "campus");
        var api = library.Api;
        await api.PutAsync(Name, AdminApi.Uploaded(await api.UploadAsync(await library.ClipAsync(seconds: 4))));
        await api.ReadyAsync(Name);
        var (ann, bob) = (await LinkAsync("ann"), await LinkAsync("bob"));

        Assert.NotEmpty(await origin.FramesAsync(ann));
        await UntilAsync("views?viewer=ann", Name);
        await origin.Space.KubectlAsync("delete pod campus-records-0");
        await UntilAsync("views?viewer=ann", Name);
        await UntilAsync("changes", "the admin token");

        var replicas = await installation.Operator.KubectlAsync("get deployment rondo-operator -o jsonpath={.spec.replicas}");
        await installation.Operator.KubectlAsync("scale deployment rondo-operator --replicas=0");
        try
        {
            await installation.Operator.KubectlAsync("wait --for=delete pod -l rondo.media/role=operator --timeout=2m");
            (await api.CallAsync("POST", "revocations", new { viewer = "ann" })).Is(200);
            await RestartTogetherAsync(origin.Space, "campus-interface-0", "campus-storage-0");

            await Wait.UntilAsync(async () => (await FetchAsync(bob)).Contains("#EXTM3U"), "the other viewer to play again");
            Assert.Contains("403", await FetchAsync(ann));
        }
        finally
        {
            await installation.Operator.KubectlAsync($"scale deployment rondo-operator --replicas={replicas}");
            await installation.OperatorPodAsync();
        }

        async Task<string> LinkAsync(string viewer)
        {
            var links = (await api.CallAsync("POST", $"objects/{Name}/sign?viewer={viewer}")).Is(200).Json;
            return $"{library.InnerViewerUrl}/play/{Name}/master.m3u8?{links["query"]}";
        }

        async Task<string> FetchAsync(string link) => (await origin.ShellAsync($"timeout 10 wget -q -O - '{link}' 2>&1 || true")).Checked;

        Task UntilAsync(string path, string words) =>
            Wait.UntilAsync(async () => (await api.CallAsync("GET", path)).Text.Contains(words), $"{path} to show {words}");
    }

    /// <summary>kubectl's own wait for several pods can take one that has come back for the old one, and then never ends.</summary>
    private static async Task RestartTogetherAsync(Space space, params string[] pods)
    {
        var old = await Task.WhenAll(pods.Select(space.GetAsync<V1Pod>));
        await space.KubectlAsync($"delete pod {string.Join(' ', pods)} --grace-period=1 --wait=false");
        foreach (var pod in old)
        {
            await space.UntilAsync<V1Pod>(pod!.Name(), found => found.Uid() != pod!.Uid(), "a new pod");
        }
    }
}
