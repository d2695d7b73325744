using System.Net;
using Microsoft.AspNetCore.Builder;
using Rondo.Cli.Live;
using Rondo.Control.Live;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Cli.Up;

/// <summary>Takes live feeds for <c>rondo up</c>. Its ports are opened only once there is a live object.</summary>
internal sealed class LocalReceiver(UpSettings settings, Func<ClusterMap> maps, INodeChannels channels, Terminal terminal)
    : IAsyncDisposable
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _stopping = new();
    private Task? _running;

    /// <summary>Null until its ports are open.</summary>
    public ReceiverRecord? Record { get; private set; }

    public void Start() => _running ??= Task.Run(() => RunAsync(_stopping.Token));

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await (_running ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stopping.Dispose();
    }

    private async Task RunAsync(CancellationToken cancel)
    {
        var address = settings.LiveListen ?? new(IPAddress.Loopback, Math.Min(settings.Port + 2, UpCommand.MaxPort));
        using var receiver = new Receiver(maps, channels, TimeProvider.System);
        await using var site = await OpenAsync(receiver, address, cancel);
        var media = new IPEndPoint(address.Address, address.Port + 1);
        var url = settings.LiveListen is null ? $"http://{address}" : settings.UrlOf(address);
        Record = new() { HttpUrl = url, MediaMtx = MediaMtx.IsInstalled ? $"{new Uri(url).Host}:{media.Port}" : "" };
        if (!MediaMtx.IsInstalled)
        {
            terminal.Say(MediaMtx.Missing);
        }

        await Task.WhenAll(
            MediaMtx.IsInstalled ? new MediaMtx(receiver, media, terminal.Warn).RunAsync(cancel) : Task.CompletedTask,
            new Pulls(receiver, maps).RunAsync(cancel));
    }

    private async Task<WebApplication> OpenAsync(Receiver receiver, IPEndPoint address, CancellationToken cancel)
    {
        for (var isFirst = true; ; isFirst = false)
        {
            var site = CommandSites.Build(address, settings.LiveListen is null ? null : settings.Certificate);
            site.MapFeeds(receiver, cancel);
            try
            {
                await site.StartAsync(cancel);
                return site;
            }
            catch (IOException error)
            {
                await site.DisposeAsync();
                if (isFirst)
                {
                    terminal.Warn($"No live feed can be taken. {error.Message} Choose another address with --live-listen.");
                }
            }

            await Task.Delay(RetryPause, cancel);
        }
    }
}
