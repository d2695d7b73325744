using Microsoft.Extensions.Logging;

namespace Rondo.Sidecar.Playback;

/// <summary>The log events of interface nodes and managers.</summary>
internal static partial class PlaybackLog
{
    [LoggerMessage(LogLevel.Warning, "{Node} does not answer")]
    public static partial void NodeSilent(ILogger log, string node);

    [LoggerMessage(LogLevel.Information, "{Node} answers again")]
    public static partial void NodeAnswers(ILogger log, string node);

    [LoggerMessage(LogLevel.Information, "Took charge of admission in term {Term}")]
    public static partial void TookCharge(ILogger log, long term);

    [LoggerMessage(LogLevel.Warning, "Another manager has a later term; standing by")]
    public static partial void SteppedDown(ILogger log);

    [LoggerMessage(LogLevel.Warning, "No node could supply chunk {Index} of strand {Strand} of {Title}: {Cause}")]
    public static partial void ChunkUnavailable(ILogger log, int index, int strand, string title, string cause);

    [LoggerMessage(LogLevel.Warning, "Could not cache {Title}: {Cause}")]
    public static partial void CachingFailed(ILogger log, string title, string cause);
}
