using System.Net;
using System.Net.Sockets;
using Rondo.Api.Objects;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Live;

/// <summary>Has ffmpeg fetch an RTSP, SRT or HLS address as MPEG-TS. Disposing of it ends ffmpeg.</summary>
internal sealed class PulledFeed : IDisposable
{
    private static readonly TimeSpan ExitTimeout = TimeSpan.FromSeconds(1);

    private readonly LoopbackRelay _relay;
    private readonly ToolProcess _ffmpeg;
    private readonly Uri _address;
    private readonly string _input;

    private PulledFeed(Uri address, string input, LoopbackRelay relay)
    {
        _address = address;
        _input = input;
        _relay = relay;
        var (reading, sound) = address.Scheme switch
        {
            // A camera's sound is often of a kind that MPEG-TS cannot carry.
            "rtsp" => ("-protocol_whitelist rtsp,rtp,tcp -rtsp_transport tcp -analyzeduration 1000000", "-c:a aac -b:a 192k -ar 48000"),
            "srt" => ("-protocol_whitelist srt -f mpegts -mode caller -analyzeduration 1000000", "-c:a copy"),
            _ => ("-protocol_whitelist http,https,tcp,tls,crypto,httpproxy -f hls -http_persistent 0 -re", "-c:a copy"),
        };
        var writing = $"-sn -dn -c:v copy {sound} -flush_packets 1 -f mpegts pipe:1";
        string[] arguments = ["-nostdin", "-v", "error", .. reading.Split(' '), "-i", input, .. writing.Split(' ')];
        _ffmpeg = new("ffmpeg", arguments, proxy: $"http://{relay.Address}");
    }

    public Stream Bytes => _ffmpeg.Output;

    /// <summary>Whether its source can say that it is over, as a playlist does. It is then not fetched again.</summary>
    public bool CanBeOver => _address.Scheme is not ("rtsp" or "srt");

    /// <exception cref="IngestException">The address is malformed, unknown or not allowed.</exception>
    public static async Task<PulledFeed> OpenAsync(string url, Func<IPAddress, bool> allows, CancellationToken cancel)
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out var address) || address.Host == "")
        {
            throw Failure("it is not an address");
        }

        if (address is { Scheme: "srt", Port: < 0 })
        {
            throw Failure("an SRT address needs a port");
        }

        if (address.Scheme is not ("rtsp" or "srt"))
        {
            return new(address, url, new GuardedProxy(allows));
        }

        try
        {
            // ffmpeg gets the address that was checked, and not the name, which might resolve to another next time.
            var found = await Dns.GetHostAddressesAsync(address.IdnHost, cancel);
            var allowed = Array.Find(found, one => allows(one)) ?? throw Failure($"it {new RefusedAddressException(found[0]).Message}");
            var login = address.UserInfo == "" ? "" : $"{address.UserInfo}@";
            var server = new IPEndPoint(allowed, address.Port < 0 ? RtspRelay.UsualPort : address.Port);
            LoopbackRelay relay = address.Scheme == "rtsp" ? new RtspRelay(server) : new GuardedProxy(allows);
            var host = relay is RtspRelay ? relay.Address : server;
            var parts = UrlParts.Of(url);
            var path = parts.Location.IndexOf('/', StringComparison.Ordinal) is >= 0 and var slash ? parts.Location[slash..] : "";
            var query = url.IndexOf('?', StringComparison.Ordinal) is >= 0 and var mark ? url[mark..] : "";
            return new(address, $"{address.Scheme}://{login}{host}{path}{query}", relay);
        }
        catch (SocketException error)
        {
            throw Failure(error.Message);
        }
    }

    /// <summary>Call this once its bytes have ended.</summary>
    /// <exception cref="IngestException">They ended before the source did. The message has no part of the address but its host.</exception>
    public async Task ConfirmEndAsync(CancellationToken cancel)
    {
        var exit = _ffmpeg.WaitAsync(cancel);
        if (await Task.WhenAny(exit, Task.Delay(ExitTimeout, cancel)) != exit)
        {
            throw Failure($"{_address.Host} has gone silent");
        }

        if (_relay.Refusal is { } refusal)
        {
            throw Failure($"it {refusal}");
        }

        if (!await exit)
        {
            var words = _ffmpeg.LogTail.Split("; ")[^1].Replace(_input, "", StringComparison.Ordinal).Split(' ');
            throw Failure($"{_address.Host}: {string.Join(' ', words.Where(word => !word.Contains('/'))).Trim(':', ' ')}");
        }
    }

    public void Dispose()
    {
        _ffmpeg.Dispose();
        _relay.Dispose();
    }

    private static IngestException Failure(string why) => new("FeedRefused", $"live.pull cannot be fetched: {why.TrimEnd('.')}.");
}
