using Microsoft.Extensions.Logging;

namespace Rondo.Operator.Runtime;

internal static partial class RuntimeLog
{
    [LoggerMessage(LogLevel.Information, "{Identity} holds the lease")]
    public static partial void Leading(this ILogger log, string identity);

    [LoggerMessage(LogLevel.Error, "{Identity} lost the lease and is exiting")]
    public static partial void LeaseLost(this ILogger log, string identity);

    [LoggerMessage(LogLevel.Warning, "Leader election failed: {Cause}")]
    public static partial void ElectionFailed(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Warning, "The watch of {Kind} restarts ({Cause}): {Detail}")]
    public static partial void WatchBroke(this ILogger log, string kind, string cause, string detail);

    [LoggerMessage(LogLevel.Error, "{Kind} {Name} cannot be read and is ignored: {Cause}")]
    public static partial void Unreadable(this ILogger log, string kind, string? name, string cause);

    [LoggerMessage(LogLevel.Warning, "{Kind} {Resource} will be retried: {Cause}")]
    public static partial void ReconcileFailed(this ILogger log, string kind, ResourceKey resource, string cause);

    [LoggerMessage("{Kind} {Resource} {Reason}: {Detail}")]
    public static partial void Acted(
        this ILogger log, LogLevel level, string kind, ResourceKey resource, string reason, string detail);

    [LoggerMessage(LogLevel.Debug, "The Event {Reason} was not recorded: {Cause}")]
    public static partial void EventLost(this ILogger log, string reason, string cause);

    [LoggerMessage(LogLevel.Information, "A stream of {Cluster} has ended: {View}")]
    public static partial void StreamEnded(this ILogger log, ResourceKey cluster, string view);
}
