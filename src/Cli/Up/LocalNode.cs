using System.Globalization;
using System.Net;
using Rondo.Cli.Processes;
using Rondo.Protocol;

namespace Rondo.Cli.Up;

/// <summary>Runs one node as a child process, and restarts it when it dies.</summary>
internal sealed class LocalNode(string name, Role role, UpSettings settings, DataFolder data, Terminal terminal) : IAsyncDisposable
{
    private static readonly TimeSpan FirstRestart = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan MaxRestart = TimeSpan.FromSeconds(15);

    /// <summary>A process that ran for this long is not in a crash loop, so the delay before its restart is reset.</summary>
    private static readonly TimeSpan MinHealthyRun = TimeSpan.FromSeconds(10);

    private readonly PortClaim _nodePort = new();
    private readonly PortClaim _adminPort = new();
    private readonly LogFile _log = new(Path.Combine(data.Logs, $"{name}.log"));
    private ChildProcess? _process;
    private DateTimeOffset _started;
    private DateTimeOffset? _startAt = DateTimeOffset.MinValue;
    private TimeSpan _backOff = FirstRestart;
    private string _lastLine = "";

    public string Name => name;

    public Role Role => role;

    public int? Pid => _process is { Exited.IsCompleted: false } process ? process.Id : null;

    public DateTimeOffset? DrainingSince { get; set; }

    public Member Member => new()
    {
        Name = name,
        Role = role,
        Address = _nodePort.Address,
        AdminAddress = _adminPort.Address,
        Draining = DrainingSince is not null,
    };

    /// <summary>Notices the process's death, and starts it when that is due.</summary>
    public void Supervise(DateTimeOffset now, int deviceSharers)
    {
        if (_process is { Exited.IsCompletedSuccessfully: true } dead)
        {
            // Being killed is not the node's own fault, so it does not lengthen the delay.
            var code = dead.Exited.Result;
            var signalled = code is ChildProcess.SigkillExitCode or ChildProcess.SigtermExitCode;
            _backOff = signalled || now - _started >= MinHealthyRun
                ? FirstRestart
                : TimeSpan.FromTicks(Math.Min(MaxRestart.Ticks, _backOff.Ticks * 2));
            _process = null;
            _startAt = settings.Restart ? now + _backOff : null;
            var cause = signalled ? "was killed" : $"ended with code {code} ({_lastLine.Trim()}; see {_log.Path})";
            terminal.Warn($"{name} {cause}, and {(settings.Restart ? "is started again" : "stays down")}.");
        }

        if (now >= _startAt)
        {
            _process = new("rondo-sidecar", Arguments(deviceSharers), TakeLine);
            _started = now;
            _startAt = null;
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_process is not null)
        {
            await _process.DisposeAsync();
        }

        _nodePort.Dispose();
        _adminPort.Dispose();
    }

    private string[] Arguments(int deviceSharers) =>
    [
        "--role", role.ToString(), "--name", name, "--data", data.Node(name), "--credentials", data.NodeCredentials,
        "--bind", IPAddress.Loopback.ToString(), "--viewer-port", Text(settings.Port), "--share-viewer-port",
        "--admin-port", Text(_adminPort.Port), "--node-port", Text(_nodePort.Port),
        "--device-sharers", Text(deviceSharers), "--log-format", "text",
        .. settings.Listen is { } address ? ["--listen", $"{address}"] : Array.Empty<string>(),
        .. settings.Certificate is { } files ? ["--tls-cert", files.CertificatePath, "--tls-key", files.KeyPath] : Array.Empty<string>(),
    ];

    private void TakeLine(string line)
    {
        // Blank lines and the lines of a stack trace do not say why a process ended.
        if (line is not ([] or [' ' or '-', ..]))
        {
            _lastLine = line;
        }

        _log.Append(line);
    }

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);
}
