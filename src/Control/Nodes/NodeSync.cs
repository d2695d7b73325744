using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rondo.Control.Driver;
using Rondo.Control.Objects;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Nodes;

/// <summary>Synchronises with one node in a visit: pushes the map, sends the pending orders, then fetches its report and packs.</summary>
internal sealed class NodeSync(ClusterState cluster, INodeChannels channels, ILogger log)
{
    private const int MaxOrdersPerVisit = 64;

    private static readonly TimeSpan ReportTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan OrderTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(250);

    public bool IsDue(NodeLink node)
    {
        if (node.Busy)
        {
            return false;
        }

        var hasSomethingToSend = node.HasOrders || node.HeldMap < cluster.Maps.Number;
        var isAwaited = node.Role != Role.Storage && cluster.Now >= node.PolledAt + RetryInterval && StorageReach.IsAwaited(cluster);
        return cluster.Now >= node.NextPoll || (node.Answers && (hasSomethingToSend || isAwaited));
    }

    public async Task VisitAsync(NodeLink node, CancellationToken cancel)
    {
        try
        {
            var invoker = channels.To(node.Member.Address);
            if (node.Answers)
            {
                await PushMapAsync(node, new(invoker), cancel);
                await GiveOrdersAsync(node, new(invoker), cancel);
            }

            await PollAsync(node, invoker, cancel);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            cluster.Change(() => MarkUnreachable(node, error));
        }
        finally
        {
            cluster.Change(() => node.Busy = false);
        }
    }

    private async Task PushMapAsync(NodeLink node, Node.NodeClient client, CancellationToken cancel)
    {
        var update = cluster.Change(() => cluster.Maps.UpdateFrom(node.HeldMap));
        if (update is null)
        {
            return;
        }

        var receipt = await CallAsync(options => client.PushMapAsync(update, options), OrderTimeout, cancel);
        var heldMap = receipt.Number == update.Number ? update.Number : 0;
        cluster.Change(() => node.HeldMap = heldMap);
    }

    private async Task GiveOrdersAsync(NodeLink node, PackStore.PackStoreClient store, CancellationToken cancel)
    {
        foreach (var order in cluster.Change(() => Take(node.Deletes)))
        {
            await OrderAsync(node, order.Name, options => store.DeleteAsync(order, options), cancel);
        }

        foreach (var (name, order) in cluster.Change(() => Take(node.Rebuilds)))
        {
            await OrderAsync(node, name, options => store.RebuildAsync(order, options), cancel);
        }

        foreach (var id in cluster.Change(() => Take(node.TitlesWanted)))
        {
            var title = await OrderAsync(node, id.Name, options => store.GetTitleAsync(id, options), cancel);
            if (title is not null)
            {
                var summary = TitleSummary.Of(title.ToTitle());
                cluster.Change(() => cluster.TakeSummary(id.Name, summary));
            }
        }
    }

    private async Task PollAsync(NodeLink node, CallInvoker invoker, CancellationToken cancel)
    {
        var began = cluster.Now;
        var report = await CallAsync(options => new Node.NodeClient(invoker).DescribeAsync(new(), options), ReportTimeout, cancel);
        if (report.Name != node.Name)
        {
            throw new InvalidDataException($"its address now belongs to {report.Name}");
        }

        Inventory? inventory = null;
        if (node.Role == Role.Storage && (node.Revision == 0 || report.Storage?.Revision != node.Revision))
        {
            var request = new ListRequest { SinceRevision = node.Revision };
            inventory = await CallAsync(
                options => new PackStore.PackStoreClient(invoker).ListAsync(request, options), OrderTimeout, cancel);
        }

        cluster.Change(() => TakeReport(node, report, inventory, began));
        if (report.Interface?.HasViews == true)
        {
            var home = new Owner.OwnerClient(invoker);
            var views = await CallAsync(options => home.TakeViewsAsync(new(), options), OrderTimeout, cancel);
            cluster.Change(() => cluster.Views.Take(views));
        }
    }

    private void TakeReport(NodeLink node, NodeReport report, Inventory? inventory, DateTimeOffset began)
    {
        if (cluster.Node(node.Name) != node)
        {
            // The node left the cluster during the visit.
            return;
        }

        if (!node.Answers && node.EverAnswered)
        {
            log.NodeBack(node.Name);
        }

        if (node.Role == Role.Storage && (!node.Answers || node.Ready != report.Ready))
        {
            cluster.ReconcileAll();
        }

        if (report.Ready && !node.Ready)
        {
            // A new driver must not take back what the last one said of a node that has been running all along.
            node.Serves = !node.EverAnswered && !cluster.InitialStateKnown;
            node.ReadySince = cluster.Now;
        }

        if (report.MapNumber != node.HeldMap)
        {
            node.HeldMap = 0;
            cluster.Maps.NoteForeign(report.MapNumber);
        }

        node.Report = report;
        node.Trouble = null;
        node.ReportedMap = node.HeldMap;
        node.EverAnswered = true;
        node.PolledAt = began;
        node.LastHeard = cluster.Now;
        cluster.UpdatePresence(node);
        node.NextPoll = cluster.Now + (report.Ready ? cluster.Options.PollInterval : RetryInterval);
        if (inventory is not null)
        {
            node.Revision = inventory.Revision;
            cluster.TakeInventory(node.Name, inventory);
        }

        if (node.Role == Role.Storage)
        {
            cluster.Signal(cluster.Removing);
        }
    }

    private void MarkUnreachable(NodeLink node, Exception error)
    {
        if (node.Answers)
        {
            log.NodeAway(node.Name, error.Cause());
            if (node.Role == Role.Storage)
            {
                cluster.ReconcileAll();
            }
        }

        node.Report = null;
        node.Trouble = error.Cause();
        node.Revision = 0;
        node.ReportedMap = 0;
        node.HeldMap = 0;
        node.NextPoll = cluster.Now + RetryInterval;
        node.DropOrders();
    }

    /// <summary>
    /// Returns null when the node refuses the order. That does not mark the node as down, and the object's next reconcile
    /// repeats the order.
    /// </summary>
    private async Task<T?> OrderAsync<T>(
        NodeLink node, string name, Func<CallOptions, AsyncUnaryCall<T>> call, CancellationToken cancel)
        where T : class
    {
        try
        {
            return await CallAsync(call, OrderTimeout, cancel);
        }
        catch (RpcException error) when (error.StatusCode is not (StatusCode.Unavailable or StatusCode.Cancelled))
        {
            log.OrderRefused(node.Name, name, error.Cause());
            return null;
        }
    }

    private async Task<T> CallAsync<T>(Func<CallOptions, AsyncUnaryCall<T>> start, TimeSpan timeout, CancellationToken cancel)
    {
        // A gRPC deadline would use the real clock, not the injected one. Disposing the call after a timeout cancels it.
        using var call = start(new CallOptions(cancellationToken: cancel));
        return await call.ResponseAsync.WaitAsync(timeout, cluster.Time, cancel);
    }

    private static List<T> Take<T>(ICollection<T> orders)
    {
        var taken = orders.Take(MaxOrdersPerVisit).ToList();
        foreach (var order in taken)
        {
            orders.Remove(order);
        }

        return taken;
    }
}
