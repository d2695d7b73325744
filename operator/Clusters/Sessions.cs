using Rondo.Api.Clusters;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Clusters;

/// <summary>The session of each cluster, shared by the controller that runs it and the controller of its objects.</summary>
internal sealed class Sessions(OperatorContext context, CancellationToken stopping)
{
    private readonly Lock _gate = new();
    private readonly Dictionary<ResourceKey, ClusterSession> _sessions = [];
    private readonly TaskCompletionSource _broken = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Fails when a driver fails. The operator then restarts, so that no cluster is left without a driver.</summary>
    public Task Broken => _broken.Task;

    public ClusterSession Open(MediaCluster cluster)
    {
        lock (_gate)
        {
            var key = ResourceKey.Of(cluster);
            if (!_sessions.TryGetValue(key, out var session))
            {
                session = new(context, cluster);
                _sessions[key] = session;
            }

            return session;
        }
    }

    /// <summary>Starts a configured session's driver, once, and sends it the cluster's objects.</summary>
    public void Start(ClusterSession session)
    {
        // The lock ensures that an object deleted meanwhile is either left out of the list, or finds the session started and
        // tells the driver to forget it. Otherwise the driver would wait for that object for ever.
        lock (_gate)
        {
            if (!session.Started)
            {
                session.Driver.Expect([.. context.Caches.ObjectsOf(session.Key).Select(item => item.Name())]);
                session.Start(failure => _broken.TrySetException(failure), stopping);
                WakeObjects(session.Key);
            }
        }
    }

    /// <returns>Null until the session has started.</returns>
    public ClusterSession? Find(ResourceKey cluster)
    {
        lock (_gate)
        {
            return _sessions.GetValueOrDefault(cluster) is { Started: true } session ? session : null;
        }
    }

    public async Task CloseAsync(ResourceKey cluster)
    {
        ClusterSession? session;
        lock (_gate)
        {
            _sessions.Remove(cluster, out session);
        }

        if (session is not null)
        {
            await session.DisposeAsync();
        }

        WakeObjects(cluster);
    }

    private void WakeObjects(ResourceKey cluster)
    {
        foreach (var item in context.Caches.ObjectsOf(cluster))
        {
            context.ObjectQueue.Add(ResourceKey.Of(item));
        }
    }
}
