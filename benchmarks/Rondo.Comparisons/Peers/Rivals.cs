using Rondo.Cli.Load;
using Rondo.Comparisons.Scenarios;

namespace Rondo.Comparisons.Peers;

/// <summary>Rondo and nginx with the same library, under one kernel limit on their reads.</summary>
internal sealed class Rivals : IAsyncDisposable
{
    private readonly LocalCluster _cluster;
    private Nginx? _nginx;
    private ReadLimit? _limit;
    private int _titles;

    private Rivals(LocalCluster cluster) => _cluster = cluster;

    private string Root => Path.Combine(_cluster.Aside, "static");

    /// <summary>Stores the recordings in turn until there are so many titles.</summary>
    /// <param name="onNginx">How many of them nginx has; all if left out.</param>
    /// <param name="nginxThreads">
    /// With threads nginx shares the disk evenly, which suits adaptive players. Without them it favours some connections, so that more
    /// viewers of one rendition play clean.
    /// </param>
    public static async Task<Rivals> StartAsync(
        IReadOnlyList<RecordedTitle> recordings, int titles, int? onNginx = null, bool nginxThreads = true)
    {
        var rivals = new Rivals(await LocalCluster.StartAsync(ClusterOn("bandwidth: 10G, iops: 100000"))) { _titles = titles };
        try
        {
            await rivals.StockAsync(recordings, onNginx ?? titles, nginxThreads);
            return rivals;
        }
        catch
        {
            await rivals.DisposeAsync();
            throw;
        }
    }

    /// <summary>Rondo is started afresh for each run, so it knows nothing of its audience.</summary>
    public async Task<CrowdReport> PlayOnRondoAsync(CrowdOptions options)
    {
        await StartRondoAsync();
        await _limit!.AddAsync(_cluster);
        var report = await PlayAsync(options with { Urls = UrlsOf(name => _cluster.PlayUrl(name)) });
        await _cluster.StopAsync();
        return report;
    }

    /// <summary>Rondo is down meanwhile, since its checks of its data would take a part of nginx's disk.</summary>
    public async Task<CrowdReport> PlayOnNginxAsync(CrowdOptions options)
    {
        await StaticCopy.ChillAsync(Root);
        return await PlayAsync(options with { Urls = UrlsOf(name => $"http://127.0.0.1:{_nginx!.Port}/vod/{name}/master.m3u8") });
    }

    public async ValueTask DisposeAsync()
    {
        _limit?.Dispose();
        await (_nginx?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _cluster.DisposeAsync();
    }

    private static string ClusterOn(string disk) =>
        Manifests.Cluster("layout: {copies: 1}, cache: {policy: None}", storage: 1, disk: disk, claimTimeout: null);

    private Uri[] UrlsOf(Func<string, string> urlOf) =>
        [.. Enumerable.Range(0, _titles).Select(number => new Uri(urlOf(RecordedTitle.NameOf(number))))];

    private async Task StockAsync(IReadOnlyList<RecordedTitle> recordings, int onNginx, bool nginxThreads)
    {
        var numbers = Enumerable.Range(0, _titles).ToArray();
        foreach (var (index, recording) in recordings.Index())
        {
            await recording.StoreAsync(_cluster, numbers.Where(number => number % recordings.Count == index));
        }

        await _cluster.StopAsync();
        _cluster.Apply(ClusterOn(Overload.Disk) + string.Concat(numbers.Select(RecordedTitle.ManifestOf)));
        await StartRondoAsync();
        foreach (var number in numbers[..onNginx])
        {
            var name = RecordedTitle.NameOf(number);
            await (number < recordings.Count
                ? StaticCopy.SaveAsync(_cluster, name, Root)
                : StaticCopy.CloneAsync(Root, RecordedTitle.NameOf(number % recordings.Count), name));
        }

        var aio = nginxThreads ? "threads" : "off";
        _nginx = await Nginx.StartAsync((port, _) => $"server {{ listen 127.0.0.1:{port}; root {Root}; aio {aio}; }}");
        _limit = await ReadLimit.CreateAsync(Root, Overload.DiskBytesPerSecond);
        _nginx.Workers.ToList().ForEach(_limit.Add);
        await _cluster.StopAsync();
    }

    private async Task StartRondoAsync()
    {
        await _cluster.UpAsync();
        await Wait.UntilAsync(() => _cluster.Output.Split(" is ready: ").Length > _titles);
    }

    private Task<CrowdReport> PlayAsync(CrowdOptions options) =>
        _limit!.CheckAsync(() => new Crowd(options).RunAsync(CancellationToken.None));
}
