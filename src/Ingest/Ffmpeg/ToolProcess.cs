using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Rondo.Ingest.Ffmpeg;

/// <summary>How readily a tool leaves the processors to others, so that encoding takes none from a viewer.</summary>
internal enum Niceness
{
    None,
    FirstEncoding,
    Finishing,
}

/// <summary>One run of ffmpeg or ffprobe. Disposing of it ends it.</summary>
internal sealed partial class ToolProcess : IDisposable
{
    private const int KeptLines = 3;
    private const int MaxLine = 300;

    // A process that a signal kills exits with 128 plus the signal's number. ffmpeg has its own code for one that it catches.
    private const int ExitOnSigkill = 137;
    private const int ExitOnSigterm = 143;
    private const int ExitOnCaughtSignal = 255;

    private readonly Process _process;
    private readonly Task _logRead;
    private readonly Queue<string> _lastLines = new();

    /// <param name="arguments">Sources are named through <see cref="InputArguments"/>, which confines them.</param>
    /// <param name="onLog">Sees each line of the log, without the paths of sources.</param>
    /// <param name="proxy">What all of its HTTP is to go through. Without one, its only addresses are on this machine.</param>
    public ToolProcess(
        string tool, IReadOnlyList<string> arguments, Action<string>? onLog = null, Niceness niceness = Niceness.None, string? proxy = null)
    {
        var start = new ProcessStartInfo(tool, arguments)
        {
            Environment = { ["no_proxy"] = proxy is null ? "*" : "", ["http_proxy"] = proxy },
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

        LowerPriority(niceness);
        _logRead = ReadLogAsync([.. arguments.Where(argument => argument.Split(':')[0] is "file" or "http")], onLog);
    }

    public Stream Input => _process.StandardInput.BaseStream;

    public Stream Output => _process.StandardOutput.BaseStream;

    /// <summary>The last lines of its log, or else its exit code. Valid once it has ended.</summary>
    public string LogTail => _lastLines.Count > 0 ? string.Join("; ", _lastLines) : $"exit code {_process.ExitCode}";

    /// <summary>Whether a signal ended it, as when memory runs out, which is no fault of the source.</summary>
    public bool Interrupted => _process.ExitCode is ExitOnSigkill or ExitOnSigterm or ExitOnCaughtSignal;

    public void CloseInput() => Input.Dispose();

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
        CloseInput();
        _process.StandardOutput.Dispose();
        _process.Dispose();
    }

    /// <summary>The tool starts its threads only once it has opened its input, and they inherit this.</summary>
    private void LowerPriority(Niceness niceness)
    {
        try
        {
            if (niceness != Niceness.None)
            {
                _process.PriorityClass = niceness == Niceness.Finishing ? ProcessPriorityClass.Idle : ProcessPriorityClass.BelowNormal;
            }
        }
        catch (Exception error) when (error is InvalidOperationException or Win32Exception)
        {
            // It has ended, or Rondo itself runs at a lower priority still.
        }
    }

    private async Task ReadLogAsync(string[] paths, Action<string>? onLog)
    {
        using var log = _process.StandardError;
        while (await log.ReadLineAsync() is { } raw)
        {
            var withoutPaths = paths.Aggregate(raw, (text, path) => text.Replace($"{path}: ", "", StringComparison.Ordinal));
            var line = Context().Replace(withoutPaths, "").Trim();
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
