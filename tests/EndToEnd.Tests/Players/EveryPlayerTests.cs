using Rondo.Testing.Browser;
using Rondo.Testing.Media;

namespace Rondo.EndToEnd.Tests.Players;

/// <summary>The awkward files, the corpus and any files in RONDO_MORE_MEDIA, through a whole cluster and six players.</summary>
public sealed class EveryPlayerTests(EveryPlayerTests.Theatre theatre) : IClassFixture<EveryPlayerTests.Theatre>
{
    private const string Skipped = "it takes a quarter of an hour; run make test-players";

    private const string PlayedTo = "(video.played.length && video.played.end(video.played.length - 1))";

    public static bool IsWanted => Environment.GetEnvironmentVariable("RONDO_ALL_PLAYERS") is { Length: > 0 };

    public static TheoryData<string> Files => [.. Sources.Keys];

    private static Dictionary<string, Func<Task<string>>> Sources { get; } = ListSources();

    [Theory(Skip = Skipped, SkipUnless = nameof(IsWanted), DisableDiscoveryEnumeration = true)]
    [MemberData(nameof(Files))]
    public async Task A_file_plays_to_its_true_end_with_flash_and_beep_together(string name)
    {
        var status = await theatre.Cluster.WaitForAsync(name);
        var seconds = status.Duration!.Value.Value.TotalSeconds;
        var picture = status.Strands!.FirstOrDefault(strand => strand.Kind == "Video");
        var isMarked = name.StartsWith("marked-", StringComparison.Ordinal) || name.Contains("sound-hole", StringComparison.Ordinal);
        var faults = new List<string>();

        // Only a few at a time, since the beeps' times are only as exact as the browser's timers.
        await Parallel.ForEachAsync(Enum.GetValues<PlayerKind>(), new ParallelOptions { MaxDegreeOfParallelism = 3 }, async (kind, _) =>
        {
            var speed = new Pinned(isMarked ? 1 : 4, Buffer: null);
            await using var player = await Player.OpenAsync(
                theatre.Chromium, kind, $"{theatre.Cluster.Viewer}play/{name}/", pinned: speed, listening: isMarked);
            var hasCodec = picture is null
                || await player.ReadAsync<bool>($"MediaSource.isTypeSupported('video/mp4;codecs={picture.Codec}')");
            Assert.SkipUnless(hasCodec, $"this browser lacks {picture?.Codec}");
            var fault = await WatchAsync(kind, player, seconds, picture is not null, isMarked);
            lock (faults)
            {
                faults.AddRange(fault is null ? [] : [$"{kind}: {fault}"]);
            }
        });

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    private static async Task<string?> WatchAsync(PlayerKind kind, Player player, double seconds, bool hasPicture, bool isMarked)
    {
        try
        {
            // At the end dash.js may pause and step back by half a second before the browser has said that it ended.
            await player.UntilAsync($"video.ended || (video.paused && {PlayedTo} > video.duration - 0.1)");
        }
        catch (Microsoft.Playwright.PlaywrightException error)
        {
            return error.Message.Split('\n')[0];
        }

        var end = await player.ReadAsync<double>(PlayedTo);
        var lags = await player.ReadAsync<double[]>("lags()");
        var shownLags = string.Join(' ', lags.Select(lag => $"{lag:0.000}"));
        TestContext.Current.TestOutputHelper?.WriteLine($"{kind} ended at {end:0.00} of {seconds:0.00} s. Lags: {shownLags}");
        return Math.Abs(end - seconds) > 0.5 ? $"it ended at {end} s, and not at {seconds} s"
            : hasPicture && await player.ReadAsync<int>("shown.length") == 0 ? "it showed no frame"
            : isMarked && (lags.Length == 0 || lags.Any(lag => Math.Abs(lag) > 0.05)) ? $"its beeps lag by [{string.Join(", ", lags)}] s"
            : null;
    }

    private static Dictionary<string, Func<Task<string>>> ListSources()
    {
        static string NameOf(string group, string file) => $"{group}-{Path.GetFileNameWithoutExtension(file)}".ToLowerInvariant();

        var sources = new Dictionary<string, Func<Task<string>>>();
        foreach (var file in Awkward.Names)
        {
            sources[NameOf("marked", file)] = () => Awkward.OfKindAsync(file);
        }

        foreach (var file in Samples.LibraryNames)
        {
            sources[NameOf("library", file)] = () => Samples.LibraryFileAsync(file);
        }

        var more = Environment.GetEnvironmentVariable("RONDO_MORE_MEDIA") is { Length: > 0 } folder ? Directory.GetFiles(folder) : [];
        foreach (var file in more.Where(path => Path.GetExtension(path) is not (".srt" or ".vtt" or ".ass")))
        {
            sources[NameOf("more", file)] = () => Task.FromResult(Path.GetFullPath(file));
        }

        var only = Environment.GetEnvironmentVariable("RONDO_ONLY_MEDIA") ?? "";
        return sources.Where(source => System.Text.RegularExpressions.Regex.IsMatch(source.Key, only)).ToDictionary();
    }

    public sealed class Theatre : IAsyncLifetime
    {
        internal LocalCluster Cluster { get; private set; } = null!;

        internal Chromium Chromium { get; private set; } = null!;

        public async ValueTask InitializeAsync()
        {
            if (!IsWanted)
            {
                return;
            }

            var manifests = Manifests.Cluster(storage: 2);
            foreach (var (name, make) in Sources)
            {
                manifests += Manifests.Object(name, await make());
            }

            Cluster = await LocalCluster.StartAsync(manifests);
            await Cluster.WaitForIngestsAsync(Sources.Count);
            Chromium = await Chromium.StartAsync();
        }

        public async ValueTask DisposeAsync()
        {
            await (Chromium?.DisposeAsync() ?? ValueTask.CompletedTask);
            await (Cluster?.DisposeAsync() ?? ValueTask.CompletedTask);
        }
    }
}
