using Rondo.Api.Objects;

namespace Rondo.Kubernetes.Tests;

public sealed class LiveTests(Installation installation)
{
    private const string Name = "event";

    [Fact]
    public async Task A_broadcast_goes_on_without_the_operator_and_through_a_new_receiver_and_becomes_its_recording()
    {
        var origin = await installation.OriginAsync();
        await using var library = await KubernetesLibrary.StartAsync(origin, "studio", "live: {}");
        var api = library.Api;
        await origin.DrawAsync("feed.mp4", "-f lavfi -i testsrc=size=160x90:rate=25 -t 8 -g 50 -pix_fmt yuv420p");
        var frames = await origin.FramesAsync("/sources/feed.mp4");
        await api.PutAsync(Name, new { live = new { maxBitrate = "1M" } });
        await api.UntilAsync(Name, status => status.Phase == ObjectPhase.Waiting);
        var links = (await api.CallAsync("POST", $"objects/{Name}/sign")).Is(200).Json;
        var play = $"{library.InnerViewerUrl}/play/{Name}/master.m3u8?{links["query"]}";
        await ReceiverAsync();

        var replicas = await installation.Operator.KubectlAsync("get deployment rondo-operator -o jsonpath={.spec.replicas}");
        await installation.Operator.KubectlAsync("scale deployment rondo-operator --replicas=0");
        try
        {
            await installation.Operator.KubectlAsync("wait --for=delete pod -l rondo.media/role=operator --timeout=2m");
            await SendAsync("-f mpegts", "http");
            Assert.Contains("#EXTM3U", (await origin.ShellAsync($"sleep 2; wget -q -O - '{play}'")).Checked);
            await origin.Space.KubectlAsync("delete pod studio-live-0");
            await ReceiverAsync();
            await SendAsync("-f flv", "rtmp");
        }
        finally
        {
            await installation.Operator.KubectlAsync($"scale deployment rondo-operator --replicas={replicas}");
            await installation.OperatorPodAsync();
        }

        await api.UntilAsync(Name, status => status.Phase == ObjectPhase.Live);
        await api.StatusAsync("POST", $"objects/{Name}/end", 202);
        await api.ReadyAsync(Name);
        var recorded = await origin.FramesAsync(play);
        Assert.Equal([.. frames, .. frames], recorded);

        Task ReceiverAsync() => Wait.UntilAsync(
            async () => (await origin.ShellAsync("timeout 3 wget -q -O - http://studio-live:8083/healthz")).ExitCode == 0, "the receiver");

        async Task SendAsync(string format, string way) =>
            _ = (await origin.ShellAsync($"ffmpeg -v error -re -i /sources/feed.mp4 -c copy {format} '{links["publish"]![way]}'")).Checked;
    }
}
