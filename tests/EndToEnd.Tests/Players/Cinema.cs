using Rondo.Api;
using Rondo.Testing.Browser;
using Rondo.Testing.Media;

namespace Rondo.EndToEnd.Tests.Players;

/// <summary>A browser, and a cluster whose objects can be told apart by colour and pitch.</summary>
public sealed class Cinema : IAsyncLifetime
{
    private LocalCluster? _cluster;
    private Chromium? _chromium;

    public async ValueTask InitializeAsync()
    {
        if (Chromium.Missing is not null)
        {
            return;
        }

        // Blue for its first 20 s and then green, with English at 400 Hz and French at 800 Hz.
        var film = await Samples.MakeAsync(
            "film.mkv",
            "-f lavfi -i color=blue:s=320x180:r=25:d=32,drawbox=c=green:t=fill:enable=gte(t\\,20)",
            "-f lavfi -i sine=400:r=48000:d=31.9 -f lavfi -i sine=800:r=48000:d=31.9 -map 0 -map 1 -map 2",
            $"{Samples.H264} -c:a aac -ac 2 -metadata:s:a:0 language=eng -metadata:s:a:1 language=fre");
        var intro = await Samples.MakeAsync(
            "intro.mp4",
            "-f lavfi -i color=red:s=256x144:r=30:d=2 -f lavfi -i sine=1200:r=44100:d=2",
            "-c:v libx264 -profile:v baseline -c:a aac");
        var dub = await Samples.MakeAsync("dub.flac", "-f lavfi -i sine=1600:r=32000:d=5");
        var cues = Samples.Write("film.srt", "1\n00:00:21,000 --> 00:00:25,000\nHello\n"u8);
        _cluster = await LocalCluster.StartAsync(
            Manifests.Cluster(storage: 2)
            + Manifests.Object("film", film, $$"""
                renditions: [{height: 180}, {height: 90}],
                  subtitles: [{source: {path: {{ApiJson.Write(cues)}} }, language: en}]
                """)
            + Manifests.Object("intro", intro)
            + Manifests.Object("dub", dub)
            + Manifests.Object("rope", null, """
                rope: {parts: [
                  {object: intro},
                  {object: film, start: 18.7s, end: 23.3s},
                  {object: dub, start: 1s, offset: 2.5s, language: de}]}
                """));
        _chromium = await Chromium.StartAsync();
        await _cluster.WaitForAsync("rope");
    }

    /// <summary>Plays an object in hls.js and in Shaka Player as HLS and as DASH, all at once to save waiting.</summary>
    internal async Task InEachPlayerAsync(string name, string query, Func<Player, Task> watch)
    {
        Assert.SkipWhen(Chromium.Missing is not null, Chromium.Missing ?? "");
        PlayerKind[] kinds = [PlayerKind.HlsJs, PlayerKind.ShakaHls, PlayerKind.ShakaDash];
        await Task.WhenAll(kinds.Select(async kind =>
        {
            await using var player = await Player.OpenAsync(_chromium!, kind, $"{_cluster!.Viewer}play/{name}/", query);
            try
            {
                await watch(player);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"{kind} failed: {error.Message}\n{_cluster.Diagnosis()}", error);
            }
        }));
    }

    public async ValueTask DisposeAsync()
    {
        await (_chromium?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (_cluster?.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}
