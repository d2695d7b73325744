using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.AspNetCore.Http;
using Rondo.Ingest;
using Rondo.Ingest.Live;
using Rondo.Testing;

namespace Rondo.Media.Tests.Live;

public sealed class PulledFeedTests
{
    /// <summary>Another address on loopback stands for one that is not allowed.</summary>
    private static readonly Func<IPAddress, bool> Allows = address => address.Equals(IPAddress.Loopback);

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData("playlist")]
    [InlineData("redirect")]
    public async Task No_address_that_a_playlist_or_a_redirect_names_gets_past_the_guard(string way)
    {
        await using var origin = await LoopbackServer.StartAsync(context =>
        {
            var elsewhere = $"http://127.0.0.2:{context.Request.Host.Port}/a.ts";
            if (way == "redirect")
            {
                context.Response.Redirect(elsewhere);
            }

            return context.Response.WriteAsync($"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{elsewhere}\n#EXT-X-ENDLIST\n");
        });
        using var feed = await PulledFeed.OpenAsync($"{origin.Url}/a.m3u8?token=hush", Allows, Cancel);

        await feed.Bytes.CopyToAsync(Stream.Null, Cancel);

        Assert.Contains("leads to 127.0.0.2", (await Assert.ThrowsAsync<IngestException>(() => feed.ConfirmEndAsync(Cancel))).Message);
    }

    [Theory]
    [InlineData("rtsp://user:hush@127.0.0.2/camera")]
    [InlineData("srt://127.0.0.2:9000?passphrase=hush")]
    public async Task Nor_does_a_cameras_own(string url)
    {
        var refusal = await Assert.ThrowsAsync<IngestException>(() => PulledFeed.OpenAsync(url, Allows, Cancel));

        Assert.Contains("leads to 127.0.0.2", refusal.Message);
        Assert.DoesNotContain("hush", refusal.Message);
    }

    [Theory]
    [InlineData("302 Moved\r\nLocation")]
    [InlineData("+0302 Moved\r\nloca\rtion")]
    public async Task An_RTSP_redirect_is_not_followed(string answer)
    {
        using var camera = new TcpListener(IPAddress.Loopback, 0);
        using var elsewhere = new TcpListener(IPAddress.Loopback, 0);
        camera.Start();
        elsewhere.Start();
        using var feed = await PulledFeed.OpenAsync($"rtsp://{camera.LocalEndpoint}/main", Allows, Cancel);
        using var asked = await camera.AcceptSocketAsync(Cancel);
        await asked.ReceiveAsync(new byte[1000], Cancel);

        await asked.SendAsync(Encoding.ASCII.GetBytes($"RTSP/1.0 {answer}: rtsp://{elsewhere.LocalEndpoint}/\r\nCSeq: 1\r\n\r\n"), Cancel);

        await feed.Bytes.CopyToAsync(Stream.Null, Cancel).WaitAsync(TimeSpan.FromMinutes(1), Cancel);
        Assert.Contains("redirects", (await Assert.ThrowsAsync<IngestException>(() => feed.ConfirmEndAsync(Cancel))).Message);
        Assert.False(elsewhere.Pending());
    }
}
