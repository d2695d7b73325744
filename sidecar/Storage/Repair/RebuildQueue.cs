using System.Threading.Channels;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Rondo.Core.Layout;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Storage.Packs;

namespace Rondo.Sidecar.Storage.Repair;

/// <summary>The rebuilds that control has ordered, done a few at a time.</summary>
internal sealed class RebuildQueue(NodeOptions options, PackFolder folder, PackRebuilder rebuilder, ILogger<RebuildQueue> log)
    : BackgroundService
{
    private const int AtOnce = 3;
    private const int MaxWaiting = 65_536;

    private readonly Channel<(PackWork Work, Placement From, Placement To)> _orders =
        Channel.CreateBounded<(PackWork, Placement, Placement)>(MaxWaiting);

    public void Order(RebuildRequest request)
    {
        var to = (request.Label?.Placement).ToCheckedPlacement();
        var from = request.From is null ? to : request.From.ToCheckedPlacement();
        if (folder.TryBegin(request.Label!, rebuilding: true) is { } work && !_orders.Writer.TryWrite((work, from, to)))
        {
            work.Dispose();
            throw Faults.Full($"{MaxWaiting} rebuilds are waiting already.");
        }
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Parallel.ForEachAsync(
        _orders.Reader.ReadAllAsync(stoppingToken),
        new ParallelOptions { MaxDegreeOfParallelism = AtOnce, CancellationToken = stoppingToken },
        async (order, stopping) =>
        {
            using var work = order.Work;
            using var ended = CancellationTokenSource.CreateLinkedTokenSource(stopping, work.Cancelled);
            try
            {
                ended.Token.ThrowIfCancellationRequested();
                await rebuilder.BuildAsync(
                    work, order.From, (kind, chunk) => order.To.Holds(options.Name, kind, chunk), ended.Token);
                log.PackRebuilt(work.Key);
            }
            catch (Exception error)
            {
                // One pack's trouble, whatever it is, must not end the node.
                if (!ended.IsCancellationRequested)
                {
                    work.Failure = error.Cause();
                    log.RebuildFailed(work.Key, work.Failure);
                }
            }
        });
}
