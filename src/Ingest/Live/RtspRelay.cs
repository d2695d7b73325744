using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace Rondo.Ingest.Live;

/// <summary>Carries ffmpeg's connection to one RTSP server. ffmpeg would follow a redirect to any address, so none is passed on.</summary>
internal sealed partial class RtspRelay(IPEndPoint server) : LoopbackRelay
{
    public const int UsualPort = 554;

    private const int MaxOpeningBytes = 64 << 10;

    protected override async Task RelayAsync(Stream client, CancellationToken cancel)
    {
        using var connection = new TcpClient(server.AddressFamily) { NoDelay = true };
        await connection.ConnectAsync(server, cancel);
        var camera = connection.GetStream();

        // ffmpeg follows a redirect only until it has asked to play.
        var isPlaying = false;
        var answers = "";
        await Task.WhenAny(CopyAsync(client, camera, NoteRequest, cancel), CopyAsync(camera, client, MayAnswer, cancel));

        bool NoteRequest(ArraySegment<byte> bytes)
        {
            isPlaying |= bytes.AsSpan().StartsWith("PLAY "u8);
            return true;
        }

        bool MayAnswer(ArraySegment<byte> bytes)
        {
            if (isPlaying)
            {
                return true;
            }

            // ffmpeg drops a carriage return wherever it stands.
            answers += Encoding.Latin1.GetString(bytes).Replace("\r", "", StringComparison.Ordinal);
            var redirects = answers.Contains("location:", StringComparison.OrdinalIgnoreCase) && OtherStatus().IsMatch(answers);
            Refusal = redirects ? "redirects to another address. Give that one" : Refusal;
            return !redirects && answers.Length < MaxOpeningBytes;
        }
    }

    /// <summary>Any status but a plain success or error, since ffmpeg reads many spellings as a redirect.</summary>
    [GeneratedRegex(@"RTSP/(?!1\.0 [245]\d\d\s)")]
    private static partial Regex OtherStatus();

    private static async Task CopyAsync(Stream from, Stream to, Func<ArraySegment<byte>, bool> passes, CancellationToken cancel)
    {
        var buffer = new byte[MaxOpeningBytes];
        while (await from.ReadAsync(buffer, cancel) is > 0 and var count && passes(new(buffer, 0, count)))
        {
            await to.WriteAsync(buffer.AsMemory(0, count), cancel);
        }
    }
}
