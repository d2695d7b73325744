using Microsoft.Extensions.Logging;

namespace Rondo.Sidecar.Storage;

internal static partial class StorageLog
{
    [LoggerMessage(LogLevel.Information, "Admitting on {Bandwidth} bytes and {Iops} reads a second")]
    public static partial void Rated(this ILogger log, long bandwidth, long iops);

    [LoggerMessage(LogLevel.Error, "Cannot calibrate the disk, and will try again: {Cause}")]
    public static partial void CalibrationFailed(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Error, "Leaving {Path} alone: {Cause}")]
    public static partial void PackIgnored(this ILogger log, string path, string cause);

    [LoggerMessage(LogLevel.Error, "Pack {Pack} is damaged: {Cause}")]
    public static partial void PackDamaged(this ILogger log, Packs.PackKey pack, string cause);

    [LoggerMessage(LogLevel.Error, "Pack {Pack} has gone from the disk")]
    public static partial void PackVanished(this ILogger log, Packs.PackKey pack);

    [LoggerMessage(LogLevel.Information, "Rebuilt pack {Pack}")]
    public static partial void PackRebuilt(this ILogger log, Packs.PackKey pack);

    [LoggerMessage(LogLevel.Warning, "Cannot rebuild pack {Pack}: {Cause}")]
    public static partial void RebuildFailed(this ILogger log, Packs.PackKey pack, string cause);
}
