using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;
using Rondo.Cli.Processes;
using Rondo.Control.Live;
using Rondo.Ingest.Ffmpeg;
using Rondo.Protocol;

namespace Rondo.Cli.Live;

/// <summary>
/// Runs MediaMTX, which takes RTMP and SRT. It knows one path for each object, NAME/KEY, and drops a sender whose path leaves its
/// settings. Feeds are read from its recordings, since a reader that joined a stream would miss the first frames.
/// </summary>
/// <param name="address">RTMP listens on its TCP port, and SRT on its UDP port.</param>
internal sealed class MediaMtx(Receiver receiver, Func<ClusterMap> maps, IPEndPoint address, Action<string> warn)
{
    public const string Missing =
        "RTMP and SRT need MediaMTX on the PATH: get it from github.com/bluenviron/mediamtx or conda-forge. HTTP feeds work without it.";

    private const string SettingsFile = "mediamtx.yml";

    /// <summary>The watcher ends it when this process closes its input, which the kernel does however this process ends.</summary>
    private const string Script = $"cd \"$0\"; exec 3<&0; (read -r _ <&3; kill $$) >/dev/null 2>&1 & exec mediamtx {SettingsFile} >&2";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan RestartPause = TimeSpan.FromSeconds(3);

    /// <summary>How long a path stays out of the settings for a sender to be dropped. They are read again at most once a second.</summary>
    private static readonly TimeSpan DropFor = TimeSpan.FromSeconds(3);

    private readonly Dictionary<string, Task> _taking = [];
    private readonly ConcurrentDictionary<string, bool> _dropped = new();
    private (ClusterMap? Map, string[] Paths) _known = (null, []);

    public static bool IsInstalled => Tools.Has("mediamtx") && Tools.Has("sh");

    public async Task RunAsync(CancellationToken cancel)
    {
        var folder = Directory.CreateTempSubdirectory("rondo-live-").FullName;
        try
        {
            for (var said = ""; ; await Task.Delay(RestartPause, cancel))
            {
                try
                {
                    await RunOnceAsync(folder, cancel);
                }
                catch (Exception error) when (error is IOException or UnauthorizedAccessException)
                {
                    if (said != (said = error.Message))
                    {
                        warn($"RTMP and SRT are not taken for now. {said}");
                    }
                }
            }
        }
        finally
        {
            await Task.WhenAll(_taking.Values);
            Directory.Delete(folder, recursive: true);
        }
    }

    private async Task RunOnceAsync(string folder, CancellationToken cancel)
    {
        var written = PathsNow();
        WriteSettings(folder, written);
        using var process = new ToolProcess("sh", ["-c", Script, folder]);
        var running = process.WaitAsync(cancel);
        while (await Task.WhenAny(running, Task.Delay(Poll, cancel)) != running)
        {
            cancel.ThrowIfCancellationRequested();
            var paths = PathsNow();
            if (!paths.SequenceEqual(written))
            {
                WriteSettings(folder, paths);
                written = paths;
            }

            foreach (var path in paths.Where(path => _taking.GetValueOrDefault(path)?.IsCompleted != false))
            {
                _taking.Remove(path);
                if (SegmentTail.FirstIn(Path.Combine(folder, path)) is not null)
                {
                    _taking[path] = Task.Run(() => TakeAsync(Path.Combine(folder, path), path, cancel), CancellationToken.None);
                }
            }
        }

        await running;
        throw new IOException($"MediaMTX has ended: {process.LogTail.Split(" ERR ")[^1]}");
    }

    private string[] PathsNow()
    {
        if (maps() is var map && !ReferenceEquals(map, _known.Map))
        {
            var taking = map.Objects.Values.Where(entry => entry.Live is { IsEnding: false });
            _known = (map, [.. taking.Select(entry => $"{entry.Name}/{FeedKeys.Of(map, entry.Name)}").Order(StringComparer.Ordinal)]);
        }

        return Array.FindAll(_known.Paths, path => !_dropped.ContainsKey(path));
    }

    private async Task TakeAsync(string folder, string path, CancellationToken cancel)
    {
        FeedRefusal? refusal;
        using (var tail = new SegmentTail(folder))
        {
            await using var feed = new FeedStream(tail.ReadAsync);
            refusal = await receiver.TakeAsync(path.Split('/')[0], path.Split('/')[1], feed, cancel);
        }

        if (refusal is not null && !cancel.IsCancellationRequested)
        {
            _dropped[path] = true;
            await Task.Delay(DropFor, CancellationToken.None);
            Array.ForEach(Directory.GetFiles(folder), File.Delete);
            _dropped.TryRemove(path, out _);
        }
    }

    private void WriteSettings(string folder, string[] paths)
    {
        var settings = new JsonObject
        {
            ["logLevel"] = "error",
            ["rtsp"] = false,
            ["hls"] = false,
            ["webrtc"] = false,
            ["rtmpAddress"] = $"{address}",
            ["srtAddress"] = $"{address}",
            ["readTimeout"] = "5s",
            ["writeQueueSize"] = 4096,
            ["authInternalUsers"] = JsonNode.Parse("""[{"user": "any", "permissions": [{"action": "publish"}]}]"""),
            ["pathDefaults"] = new JsonObject
            {
                ["overridePublisher"] = false,
                ["record"] = true,
                ["recordFormat"] = "mpegts",
                ["recordPath"] = "%path/%s-%f",
                ["recordPartDuration"] = "50ms",

                // A file that is deleted this soon is seldom written to a disk at all.
                ["recordSegmentDuration"] = "10s",
                ["runOnRecordSegmentComplete"] = $"mv $MTX_SEGMENT_PATH ${{MTX_SEGMENT_PATH}}{SegmentTail.Whole}",
            },
            ["paths"] = new JsonObject(paths.Select(path => KeyValuePair.Create(path, (JsonNode?)new JsonObject()))),
        };
        var draft = Path.Combine(folder, $"{SettingsFile}.new");
        File.WriteAllText(draft, settings.ToJsonString());
        File.Move(draft, Path.Combine(folder, SettingsFile), overwrite: true);
    }
}
