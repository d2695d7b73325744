using Prometheus;

namespace Rondo.Operator.Runtime;

internal sealed class RuntimeMetrics(IMetricFactory factory)
{
    public Counter Reconciles { get; } =
        factory.CreateCounter("rondo_operator_reconciles_total", "Reconciles, by kind and result.", ["kind", "result"]);

    public Histogram ReconcileTime { get; } =
        factory.CreateHistogram("rondo_operator_reconcile_seconds", "How long a reconcile took.", ["kind"]);

    public Gauge QueueDepth { get; } =
        factory.CreateGauge("rondo_operator_queue_depth", "Resources that wait for a reconcile.", ["kind"]);

    public Counter Requests { get; } =
        factory.CreateCounter(
            "rondo_operator_api_requests_total", "Requests to the API server, apart from leader election.", ["method"]);

    public Counter WatchRestarts { get; } =
        factory.CreateCounter(
            "rondo_operator_watch_restarts_total", "Watches that expired, fell silent or failed.", ["kind", "cause"]);

    public Gauge Leader { get; } = factory.CreateGauge("rondo_operator_leader", "1 on the replica that holds the lease.");
}
