using Microsoft.Extensions.Logging;
using Rondo.Operator.Runtime;

namespace Rondo.Operator;

/// <summary>What every controller works with.</summary>
internal sealed record OperatorContext(
    OperatorOptions Options, KubeClient Client, Caches Caches, EventPublisher Events, TimeProvider Time, ILoggerFactory Logs)
{
    public WorkQueue ClusterQueue { get; } = new(Time);

    public WorkQueue ObjectQueue { get; } = new(Time);
}
