using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Rondo.Cli.Processes;
using Rondo.Cli.Up;
using Rondo.Control.Live;
using Rondo.Ingest.Ffmpeg;

namespace Rondo.Cli.Live;

/// <summary>
/// Runs MediaMTX, which takes RTMP and SRT at the path NAME/KEY, and asks here whether each sender may send. Feeds are read from its
/// recordings, since a reader that joined a stream would miss the first frames.
/// </summary>
/// <param name="address">RTMP listens on its TCP port, and SRT on its UDP port.</param>
internal sealed class MediaMtx(Receiver receiver, IPEndPoint address, Action<string> warn)
{
    public const string Missing =
        "RTMP and SRT need MediaMTX on the PATH: get it from github.com/bluenviron/mediamtx or conda-forge. HTTP feeds work without it.";

    private const string SettingsFile = "mediamtx.yml";

    /// <summary>The watcher ends it when this process closes its input, which the kernel does however this process ends.</summary>
    private const string Script = $"cd \"$0\"; exec 3<&0; (read -r _ <&3; kill $$) >/dev/null 2>&1 & exec mediamtx {SettingsFile} >&2";

    private static readonly TimeSpan RestartPause = TimeSpan.FromSeconds(3);
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(5) };

    /// <summary>Others on this machine can reach its API and the hook. Through the API they could run commands.</summary>
    private readonly string _secret = RandomNumberGenerator.GetHexString(32);

    /// <summary>By connection, since it may ask twice about one.</summary>
    private readonly ConcurrentDictionary<Guid, Task<bool>> _verdicts = new();

    public static bool IsInstalled => Tools.Has("mediamtx") && Tools.Has("sh");

    public async Task RunAsync(CancellationToken cancel)
    {
        using var hookPort = new PortClaim();
        using var apiPort = new PortClaim();
        var folder = Directory.CreateTempSubdirectory("rondo-live-").FullName;
        await using var hook = CommandSites.Build(new(IPAddress.Loopback, hookPort.Port));
        hook.MapPost($"/{_secret}", async context =>
        {
            var isAllowed = await JudgeAsync((await context.Request.ReadFromJsonAsync<Question>(cancel))!, folder, apiPort.Address, cancel);
            context.Response.StatusCode = isAllowed ? StatusCodes.Status200OK : StatusCodes.Status403Forbidden;
        });
        try
        {
            await hook.StartAsync(cancel);
            await File.WriteAllTextAsync(Path.Combine(folder, SettingsFile), Settings(hookPort.Address, apiPort.Address), cancel);
            for (var said = ""; ; await Task.Delay(RestartPause, cancel))
            {
                using var process = new ToolProcess("sh", ["-c", Script, folder]);
                await process.WaitAsync(cancel);
                if (said != (said = process.LogTail.Split(" ERR ")[^1]))
                {
                    warn($"MediaMTX has ended, and is started again: {said}");
                }
            }
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private Task<bool> JudgeAsync(Question question, string folder, string api, CancellationToken cancel)
    {
        if (question is not { Action: "publish", Id: { } id } || question.Path?.Split('/') is not [var name, var key])
        {
            return Task.FromResult(question.Action == "api" && question.Password == _secret);
        }

        var verdict = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        if (_verdicts.GetOrAdd(id, verdict.Task) is var earlier && earlier != verdict.Task)
        {
            return earlier;
        }

        _ = TakeAsync();
        return verdict.Task;

        async Task TakeAsync()
        {
            var connections = $"http://{api}/v3/{question.Protocol}conns";
            using var tail = new SegmentTail(Path.Combine(folder, name, key), () => CallAsync(HttpMethod.Get, $"{connections}/get/{id}"));
            await using var feed = new FeedStream(tail.ReadAsync);
            await receiver.TakeAsync(name, key, Accept, cancel);
            if (!verdict.TrySetResult(false))
            {
                await CallAsync(HttpMethod.Post, $"{connections}/kick/{id}");
            }

            _verdicts.TryRemove(id, out _);

            Stream Accept()
            {
                tail.DeleteEarlier();
                verdict.SetResult(true);
                return feed;
            }
        }
    }

    /// <returns>Whether MediaMTX has the connection that the call is about.</returns>
    private async Task<bool> CallAsync(HttpMethod method, string url)
    {
        using var request = new HttpRequestMessage(method, url);
        request.Headers.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"rondo:{_secret}")));
        try
        {
            using var answer = await Http.SendAsync(request);
            return answer.IsSuccessStatusCode;
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            // MediaMTX has ended, and the connection with it.
            return false;
        }
    }

    private string Settings(string hook, string api) => new JsonObject
    {
        ["logLevel"] = "error",
        ["rtsp"] = false,
        ["hls"] = false,
        ["webrtc"] = false,
        ["rtmpAddress"] = $"{address}",
        ["srtAddress"] = $"{address}",
        ["api"] = true,
        ["apiAddress"] = api,
        ["authMethod"] = "http",
        ["authHTTPAddress"] = $"http://{hook}/{_secret}",
        ["authHTTPExclude"] = new JsonArray(),
        ["writeQueueSize"] = 4096,
        ["paths"] = new JsonObject
        {
            ["all_others"] = new JsonObject
            {
                ["record"] = true,
                ["recordFormat"] = "mpegts",
                ["recordPath"] = "%path/%s-%f",
                ["recordPartDuration"] = "50ms",

                // A file that is deleted this soon is seldom written to a disk at all.
                ["recordSegmentDuration"] = "10s",
                ["runOnRecordSegmentComplete"] = $"mv $MTX_SEGMENT_PATH ${{MTX_SEGMENT_PATH}}{SegmentTail.Whole}",
            },
        },
    }.ToJsonString();

    /// <summary>What MediaMTX posts to the hook.</summary>
    private sealed record Question(string Action, string? Path, string Protocol, Guid? Id, string? Password);
}
