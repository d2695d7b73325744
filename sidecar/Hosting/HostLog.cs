using Microsoft.Extensions.Logging;
using Rondo.Protocol;

namespace Rondo.Sidecar.Hosting;

internal static partial class HostLog
{
    [LoggerMessage(LogLevel.Information, "{Node} runs as {Role}, from map {Map}")]
    public static partial void NodeStarted(this ILogger log, string node, Role role, long map);

    [LoggerMessage(LogLevel.Error, "Leaving {Path} alone: {Cause}")]
    public static partial void PackIgnored(this ILogger log, string path, string cause);

    [LoggerMessage(LogLevel.Information, "Change by {Who}: {Method} {Path}, answered with {Status}")]
    public static partial void Changed(this ILogger log, string who, string method, string path, int status);
}
