using Microsoft.Extensions.Logging;
using Rondo.Nodes.Storage.Packs;

namespace Rondo.Nodes;

/// <summary>Every event that a node logs.</summary>
internal static partial class NodeLog
{
    [LoggerMessage(LogLevel.Warning, "The cluster map is in use but could not be saved: {Cause}")]
    public static partial void MapNotSaved(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Warning, "{Node} does not answer")]
    public static partial void NodeSilent(this ILogger log, string node);

    [LoggerMessage(LogLevel.Information, "{Node} answers again")]
    public static partial void NodeAnswers(this ILogger log, string node);

    [LoggerMessage(LogLevel.Information, "Took charge of admission in term {Term}")]
    public static partial void TookCharge(this ILogger log, long term);

    [LoggerMessage(LogLevel.Warning, "Another manager has a later term; standing by")]
    public static partial void SteppedDown(this ILogger log);

    [LoggerMessage(LogLevel.Warning, "No node could supply chunk {Index} of strand {Strand} of {Title}: {Cause}")]
    public static partial void ChunkUnavailable(this ILogger log, int index, int strand, string title, string cause);

    [LoggerMessage(LogLevel.Information, "Recalled {Pack} from the bucket")]
    public static partial void PackRecalled(this ILogger log, PackKey pack);

    [LoggerMessage(LogLevel.Warning, "Could not cache {Title}: {Cause}")]
    public static partial void CachingFailed(this ILogger log, string title, string cause);

    [LoggerMessage(LogLevel.Information, "Admitting on {Bandwidth} bytes and {Iops} reads a second")]
    public static partial void Rated(this ILogger log, long bandwidth, long iops);

    [LoggerMessage(LogLevel.Error, "Cannot measure the disk: {Cause}")]
    public static partial void CalibrationFailed(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Warning, "The disk {State}")]
    public static partial void DiskState(this ILogger log, string state);

    [LoggerMessage(LogLevel.Warning, "A read of pack {Pack} failed, and will be tried again: {Cause}")]
    public static partial void ReadFailed(this ILogger log, PackKey pack, string cause);

    [LoggerMessage(LogLevel.Warning, "The memory limit leaves {Bytes} bytes for buffers and the cache, so both are made smaller")]
    public static partial void MemoryIsShort(this ILogger log, long bytes);

    [LoggerMessage(LogLevel.Error, "Pack {Pack} is damaged: {Cause}")]
    public static partial void PackDamaged(this ILogger log, PackKey pack, string cause);

    [LoggerMessage(LogLevel.Error, "Pack {Pack} has gone from the disk")]
    public static partial void PackVanished(this ILogger log, PackKey pack);

    [LoggerMessage(LogLevel.Information, "Rebuilt pack {Pack}")]
    public static partial void PackRebuilt(this ILogger log, PackKey pack);

    [LoggerMessage(LogLevel.Warning, "Cannot rebuild pack {Pack}: {Cause}")]
    public static partial void RebuildFailed(this ILogger log, PackKey pack, string cause);

    [LoggerMessage(LogLevel.Warning, "The recording of {Name} is held up: {Cause}")]
    public static partial void RecordingHeld(this ILogger log, string name, string cause);
}
