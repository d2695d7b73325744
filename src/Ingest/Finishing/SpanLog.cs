using Rondo.Ingest.Checks;
using Rondo.Ingest.Ffmpeg;

namespace Rondo.Ingest.Finishing;

/// <summary>What ffmpeg says while it encodes a part of a stored title.</summary>
internal sealed class SpanLog
{
    /// <summary>Some damage is told of only as information. However much there is, ffmpeg goes on.</summary>
    public static readonly string[] Arguments = ["-nostdin", "-hide_banner", "-nostats", "-loglevel", "level+info", "-max_error_rate", "1"];

    private string? _lastError;

    /// <inheritdoc cref="DecodeCheck.Fault"/>
    public string? Fault { get; private set; }

    public void Read(string line)
    {
        Fault ??= DecodeCheck.FaultIn(line);
        _lastError = line.Split("[error] ", 2) is [_, var error] ? error : _lastError;
    }

    /// <exception cref="IngestException">It failed.</exception>
    public async Task WatchAsync(ToolProcess ffmpeg, CancellationToken cancel)
    {
        if (!await ffmpeg.WaitAsync(cancel))
        {
            var cause = ffmpeg.Interrupted ? "it was ended by a signal" : _lastError ?? ffmpeg.LogTail;
            throw new IngestException("ConversionFailed", $"ffmpeg failed: {cause}", ffmpeg.Interrupted);
        }
    }
}
