using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rondo.Cli.Live;
using Rondo.Control.Live;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;

namespace Rondo.Cli.Up;

/// <summary>Takes live feeds for <c>rondo up</c>. Its ports are opened for the first live object, so that others need not have them.</summary>
internal sealed class LocalReceiver(UpSettings settings, Func<ClusterMap> maps, INodeChannels channels, Terminal terminal) : IAsyncDisposable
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
        var receiver = new Receiver(maps, channels, TimeProvider.System);
        await using var site = await OpenAsync(receiver, address, cancel);
        var media = new IPEndPoint(address.Address, address.Port + 1);
        var url = settings.LiveListen is null ? $"http://{address}" : settings.UrlOf(address);
        Record = new() { HttpUrl = url, MediaMtx = MediaMtx.IsInstalled ? $"{new Uri(url).Host}:{media.Port}" : "" };
        if (!MediaMtx.IsInstalled)
        {
            terminal.Say(MediaMtx.Missing);
        }

        await (MediaMtx.IsInstalled ? new MediaMtx(receiver, maps, media, terminal.Warn).RunAsync(cancel) : Task.Delay(-1, cancel));
    }

    private async Task<WebApplication> OpenAsync(Receiver receiver, IPEndPoint address, CancellationToken cancel)
    {
        for (var isFirst = true; ; isFirst = false)
        {
            var builder = WebApplication.CreateEmptyBuilder(new());
            var certificate = settings.LiveListen is null ? null : settings.Certificate;
            builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(address, port => port.UseCertificate(certificate)));
            builder.Services.AddRoutingCore().AddLogging().AddSingleton<IHostLifetime, CommandLifetime>();
            var site = builder.Build();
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
