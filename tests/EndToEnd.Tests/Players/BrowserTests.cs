using Rondo.Testing.Browser;

namespace Rondo.EndToEnd.Tests.Players;

public sealed class BrowserTests(Cinema cinema) : IClassFixture<Cinema>
{
    [Fact]
    public Task A_viewer_switches_tracks_seeks_and_sees_a_subtitle_on_time() => cinema.InEachPlayerAsync("film", "", async player =>
    {
        await player.UntilAsync("video.currentTime > 0.3 && shown.at(-1)?.colour === 'blue' && pitch() === 400");
        await player.RunAsync("player.chooseSubtitles('en'); player.chooseAudio('fr')");
        await player.UntilAsync("pitch() === 800");
        foreach (var height in await player.ReadAsync<int[]>("video.videoHeight === 90 ? [180, 90] : [90, 180]"))
        {
            await player.RunAsync($"player.chooseHeight({height})");
            await player.UntilAsync($"video.videoHeight === {height}");
        }

        await player.RunAsync("video.currentTime = 19.5");
        await player.UntilAsync("shown.at(-1).colour === 'green' && (window.cue = cues()[0])?.text === 'Hello'");

        // HLS players count from the first decode time, two frames before the first picture.
        Assert.InRange(await player.ReadAsync<double>("cue.startTime"), 21, 21.11);
        Assert.InRange(await player.ReadAsync<double>("skew()"), 0, 0.002);
        await player.RunAsync("video.currentTime = 31");
        await player.UntilAsync("video.ended && cues().length === 0");
    });

    [Fact]
    public Task A_rope_of_unlike_parts_plays_to_its_end_with_no_gap() => cinema.InEachPlayerAsync("rope", "", async player =>
    {
        await player.UntilAsync("video.ended");

        // On a busy machine a frame's colour is read a little after its time, so only lateness is a fault.
        Assert.Equal("red", await player.ReadAsync<string>("shown[0].colour"));
        Assert.Empty(await player.ReadAsync<double[]>(
            "shown.filter(at => at.time > { red: 2.1, blue: 3.4 }[at.colour]).map(at => at.time)"));
        await AssertPlayedWholeAsync(player, seconds: 6.62);

        await player.RunAsync("player.chooseAudio('de'); video.currentTime = 2.6; video.loop = true; video.play()");
        await player.UntilAsync("pitch() === 1600 && shown.at(-1).colour === 'green'");
    });

    [Fact]
    public Task A_stream_at_four_times_the_speed_plays_to_its_end() => cinema.InEachPlayerAsync("film", "?speed=4", async player =>
    {
        await player.UntilAsync("video.ended");

        Assert.Equal("green", await player.ReadAsync<string>("shown.at(-1).colour"));
        await AssertPlayedWholeAsync(player, seconds: 8);
    });

    private static async Task AssertPlayedWholeAsync(Player player, double seconds)
    {
        Assert.Equal(seconds, await player.ReadAsync<double>("video.currentTime"), tolerance: 0.05);
        Assert.Equal(1, await player.ReadAsync<int>("video.buffered.length"));
    }
}
