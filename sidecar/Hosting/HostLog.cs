using Microsoft.Extensions.Logging;
using Rondo.Protocol;

namespace Rondo.Sidecar.Hosting;

internal static partial class HostLog
{
    [LoggerMessage(LogLevel.Information, "{Node} runs as {Role}, from map {Map}")]
    public static partial void NodeStarted(this ILogger log, string node, Role role, long map);

    [LoggerMessage(LogLevel.Warning, "The cluster map is in use but could not be saved: {Cause}")]
    public static partial void MapNotSaved(this ILogger log, string cause);
}
