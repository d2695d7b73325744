using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Rondo.Media.Ingest;
using Rondo.Media.Sources;

namespace Rondo.Media.Ffmpeg;

/// <summary>One run of ffmpeg or ffprobe on a source, which is the only thing that it may open. Disposing of it ends it.</summary>
internal sealed partial class ToolProcess : IDisposable
{
    /// <summary>The formats that may be opened. Playlists, scripts and image sequences are left out, as they name other files.</summary>
    private const string Formats = "mov,matroska,mpegts,mpeg,avi,flv,mp3,aac,ac3,eac3,ogg,wav,flac,asf";
    private const int KeptLines = 3;
    private const int MaxLine = 300;

    // A process that a signal kills exits with 128 plus the signal's number. ffmpeg has its own code for one that it catches.
    private const int ExitOnSigkill = 137;
    private const int ExitOnSigterm = 143;
    private const int ExitOnCaughtSignal = 255;

    private readonly Process _process;
    private readonly Task _logRead;
    private readonly Queue<string> _lastLines = new();

    /// <param name="onLog">Sees each warning and error.</param>
    public ToolProcess(string tool, SourceFile source, IEnumerable<string> arguments, Action<string>? onLog = null)
    {
        string[] input =
            ["-v", "warning", "-protocol_whitelist", "file", "-format_whitelist", Formats, "-i", $"file:{source.Path}"];
        var start = new ProcessStartInfo(tool, [.. input, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            _process = Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw new IngestException("FfmpegMissing", $"{tool} is not on the PATH; install ffmpeg 5.1 or later", transient: true);
        }

        _process.StandardInput.Close();
        _logRead = ReadLogAsync(source, onLog);
    }

    public Stream Output => _process.StandardOutput.BaseStream;

    /// <summary>The last lines of its log, or else its exit code. Valid once it has ended.</summary>
    public string LogTail => _lastLines.Count > 0 ? string.Join("; ", _lastLines) : $"exit code {_process.ExitCode}";

    /// <summary>Whether a signal ended it, as when memory runs out, which is no fault of the source.</summary>
    public bool Interrupted => _process.ExitCode is ExitOnSigkill or ExitOnSigterm or ExitOnCaughtSignal;

    /// <summary>Waits for the end, and says whether it succeeded.</summary>
    public async Task<bool> WaitAsync(CancellationToken cancel)
    {
        await _process.WaitForExitAsync(cancel);
        await _logRead;
        return _process.ExitCode == 0;
    }

    public void Dispose()
    {
        _process.Kill();
        _process.StandardOutput.Dispose();
        _process.Dispose();
    }

    private async Task ReadLogAsync(SourceFile source, Action<string>? onLog)
    {
        using var log = _process.StandardError;
        while (await log.ReadLineAsync() is { } raw)
        {
            var line = Context().Replace(raw.Replace($"file:{source.Path}: ", "", StringComparison.Ordinal), "").Trim();
            onLog?.Invoke(line);
            _lastLines.Enqueue(line[..Math.Min(line.Length, MaxLine)]);
            if (_lastLines.Count > KeptLines)
            {
                _lastLines.Dequeue();
            }
        }
    }

    [GeneratedRegex(@"\[[^\[\]]* @ 0x[0-9a-f]+\] ")]
    private static partial Regex Context();
}
