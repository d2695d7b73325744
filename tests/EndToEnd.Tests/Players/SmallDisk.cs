using System.Text.Json.Nodes;

namespace Rondo.EndToEnd.Tests.Players;

/// <summary>One slow disk with a ladder and a rope of it, which a test can fill with reservations.</summary>
public sealed class SmallDisk : IAsyncLifetime
{
    internal const int Seconds = 80;
    internal const int FramesPerSecond = 5;
    internal const int Top = 108;
    internal const int Floor = 64;

    private string _objects = "";

    internal LocalCluster Cluster { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        var clip = await Clips.GenerateAsync(
            "mp4",
            $"-f lavfi -i testsrc2=size=192x{Top}:rate={FramesPerSecond},noise=alls=30:allf=t -f lavfi -i sine=sample_rate=16000 "
                + $"-t {Seconds} -c:a aac -b:a 16k -c:v libx264 -preset ultrafast -pix_fmt yuv420p");
        var ladder = $"renditions: [{{height: {Top}, bitrate: 480k}}, {{height: {Floor}, bitrate: 30k}}]";
        _objects = Manifests.Object("ladder", clip, ladder)
            + Manifests.Object("rope", null, "rope: {parts: [{object: ladder, start: 40.6s, end: 46s}, {object: ladder, end: 5s}]}");
        Cluster = await LocalCluster.StartAsync(Manifest(encrypt: false));
        await Cluster.WaitForAsync("rope");
    }

    public ValueTask DisposeAsync() => Cluster.DisposeAsync();

    internal async Task SetEncryptionAsync(bool encrypt)
    {
        Cluster.Apply(Manifest(encrypt));

        // Encryption turns DASH off.
        await Wait.ForAsync(
            () => Cluster.Http.GetAsync(new Uri(Cluster.Viewer, "/vod/ladder/manifest.mpd")), dash => dash.IsSuccessStatusCode != encrypt);
    }

    /// <summary>Fills the disk with the reservations of streams that nobody plays. Disposing closes them.</summary>
    internal async Task<IAsyncDisposable> SqueezeAsync()
    {
        var squeeze = new Squeeze(Cluster);
        await squeeze.FillAsync();
        return squeeze;
    }

    private string Manifest(bool encrypt) => Manifests.Cluster(
        $"admission: {{headroom: 0.01}}, cache: {{policy: None}}, playback: {{encrypt: {(encrypt ? "true" : "false")}}}",
        storage: 1,
        disk: "bandwidth: 1500k, iops: 20000",
        claimTimeout: "10m") + _objects;

    private sealed class Squeeze(LocalCluster cluster) : IAsyncDisposable
    {
        private readonly List<Uri> _streams = [];

        /// <summary>A burst of starts is refused early, so this goes on until the disk has too little left for one top rendition.</summary>
        public async Task FillAsync() => await Wait.ForAsync(OpenMoreAsync, reserved => reserved > 0.955);

        private async Task<double?> OpenMoreAsync()
        {
            // Streams at the floor fill what is too little for one at the top.
            foreach (var minBitrate in new[] { 1_000_000_000, 1 })
            {
                while (await TryOpenAsync(minBitrate) is { } close)
                {
                    _streams.Add(close);
                }
            }

            return (double?)(await cluster.NodeAsync("storage-0"))["report"]?["storage"]?["reserved"];
        }

        public async ValueTask DisposeAsync()
        {
            foreach (var close in _streams)
            {
                using var closed = await cluster.Http.PostAsync(close, null);
            }
        }

        private async Task<Uri?> TryOpenAsync(int minBitrate)
        {
            var prepare = new Uri(cluster.Viewer, $"/play/ladder/prepare?minBitrate={minBitrate}&rate=1&lag=60");
            using var response = await cluster.Http.PostAsync(prepare, null);
            var answer = JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
            return response.IsSuccessStatusCode ? new(prepare, (string)answer["close"]!) : null;
        }
    }
}
