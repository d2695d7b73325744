using Microsoft.Extensions.Logging;

namespace Rondo.Control.Driver;

internal static partial class ControlLog
{
    [LoggerMessage(LogLevel.Warning, "{Node} does not answer: {Cause}")]
    public static partial void NodeAway(this ILogger log, string node, string cause);

    [LoggerMessage(LogLevel.Information, "{Node} answers again")]
    public static partial void NodeBack(this ILogger log, string node);

    [LoggerMessage(LogLevel.Warning, "{Node} refused an order about {Name}: {Cause}")]
    public static partial void OrderRefused(this ILogger log, string node, string name, string cause);

    [LoggerMessage(LogLevel.Warning, "Ingests cannot be listed or removed: {Cause}")]
    public static partial void LauncherFailed(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Warning, "Uploads that are no longer needed stay for now: {Cause}")]
    public static partial void SweepFailed(this ILogger log, string cause);
}
