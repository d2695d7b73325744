using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rondo.Control.Driver;
using Rondo.Control.Objects;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Nodes;

/// <summary>One visit to one node: gives it its orders and the map, then asks how it stands.</summary>
internal sealed class NodeSync(ClusterState cluster, INodeChannels channels, ILogger log)
{
    private const int MaxOrdersAVisit = 64;
    private static readonly TimeSpan ReportTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan OrderTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(250);

    public bool IsDue(NodeLink node) =>
        !node.Busy && (cluster.Now >= node.NextPoll || (node.Answers && (node.HasOrders || node.HeldMap < cluster.Maps.Number)));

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
            cluster.Change(() => MarkAway(node, error));
        }
        finally
        {
            cluster.Change(() => node.Busy = false);
        }
    }

    private async Task PushMapAsync(NodeLink node, Node.NodeClient client, CancellationToken cancel)
    {
        if (cluster.Change(() => cluster.Maps.UpdateFrom(node.HeldMap)) is not { } update)
        {
            return;
        }

        var receipt = await CallAsync(options => client.PushMapAsync(update, options), OrderTimeout, cancel);
        cluster.Change(() => node.HeldMap = receipt.Number == update.Number ? update.Number : 0);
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
            if (await OrderAsync(node, id.Name, options => store.GetTitleAsync(id, options), cancel) is { } title)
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
    }

    private void TakeReport(NodeLink node, NodeReport report, Inventory? inventory, DateTimeOffset began)
    {
        if (cluster.Node(node.Name) != node)
        {
            return;
        }

        if (!node.Answers && node.EverAnswered)
        {
            log.NodeBack(node.Name);
        }

        if (node.Role == Role.Storage && (!node.Answers || node.Ready != report.Ready))
        {
            cluster.ReviewAll();
        }

        if (report.MapNumber != node.HeldMap)
        {
            node.HeldMap = 0;
            cluster.Maps.NoteForeign(report.MapNumber);
        }

        node.Report = report;
        node.ReportedMap = node.HeldMap;
        node.EverAnswered = true;
        node.PolledAt = began;
        node.LastHeard = cluster.Now;
        node.NextPoll = cluster.Now + (report.Ready ? cluster.Options.PollInterval : RetryInterval);
        if (inventory is not null)
        {
            node.Revision = inventory.Revision;
            cluster.TakeInventory(node.Name, inventory);
        }

        if (node.Role == Role.Storage)
        {
            cluster.Removing.ToList().ForEach(cluster.Signal);
        }
    }

    private void MarkAway(NodeLink node, Exception error)
    {
        if (node.Answers)
        {
            log.NodeAway(node.Name, error.Cause());
            if (node.Role == Role.Storage)
            {
                cluster.ReviewAll();
            }
        }

        node.Report = null;
        node.Revision = 0;
        node.ReportedMap = 0;
        node.HeldMap = 0;
        node.NextPoll = cluster.Now + RetryInterval;
        node.DropOrders();
    }

    /// <summary>A refused order says nothing against the node, and its object orders it again.</summary>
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
        // Disposing the call cancels it. A gRPC deadline would run on the real clock.
        using var call = start(new CallOptions(cancellationToken: cancel));
        return await call.ResponseAsync.WaitAsync(timeout, cluster.Time, cancel);
    }

    private static List<T> Take<T>(ICollection<T> orders)
    {
        var taken = orders.Take(MaxOrdersAVisit).ToList();
        taken.ForEach(order => orders.Remove(order));
        return taken;
    }
}
