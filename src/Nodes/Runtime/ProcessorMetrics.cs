using Prometheus;
using Rondo.Core.Admission;

namespace Rondo.Nodes.Runtime;

internal sealed class ProcessorMetrics(IMetricFactory metrics)
{
    private readonly Gauge _cores = metrics.CreateGauge("rondo_processor_cores", "The processor time that this node can count on.");
    private readonly Gauge _reserved =
        metrics.CreateGauge("rondo_processor_reserved_ratio", "The share of what newcomers may have of that time that streams hold.");
    private readonly Counter _throttled =
        metrics.CreateCounter("rondo_processor_throttled_periods_total", "Periods in which the node's control group ran out of quota.");

    public void Show(ProcessorLedger ledger, ProcessorReading reading, double reservedWork)
    {
        _cores.Set(ledger.Cores ?? 0);
        _reserved.Set(ledger.ShareOf(reservedWork));
        _throttled.IncTo(reading.Quota?.ThrottledPeriods ?? 0);
    }
}
