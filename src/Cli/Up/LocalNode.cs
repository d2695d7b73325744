using System.Globalization;
using System.Net;
using Rondo.Cli.Processes;
using Rondo.Protocol;

namespace Rondo.Cli.Up;

/// <summary>One node's process, through its restarts.</summary>
internal sealed class LocalNode(string name, Role role, UpSettings settings, DataFolder data, Terminal terminal) : IAsyncDisposable
{
    private static readonly TimeSpan FirstRestart = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan MaxRestart = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan SoundRun = TimeSpan.FromSeconds(10);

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
    public void Tend(DateTimeOffset now, int deviceSharers)
    {
        if (_process is { Exited.IsCompletedSuccessfully: true } dead)
        {
            // Death by a signal is not the node's own failing, so it earns no longer wait.
            var code = dead.Exited.Result;
            var signalled = dead.Exited.Result is 128 + 9 or 128 + 15;
            _backOff = signalled || now - _started >= SoundRun
                ? FirstRestart
                : TimeSpan.FromTicks(Math.Min(MaxRestart.Ticks, _backOff.Ticks * 2));
            _process = null;
            _startAt = settings.Restart ? now + _backOff : null;
            var cause = signalled ? "was killed" : $"ended with code {code} ({_lastLine.Trim()}; see {_log.Path})";
            terminal.Warn($"{name} {cause}, and {(settings.Restart ? "is started again" : "stays down")}.");
        }

        if (now >= _startAt)
        {
            _process = ChildProcess.Start("rondo-sidecar", Arguments(deviceSharers), TakeLine);
            _started = now;
            _startAt = null;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await (_process?.KillAsync() ?? Task.CompletedTask);
        _nodePort.Dispose();
        _adminPort.Dispose();
    }

    private string[] Arguments(int deviceSharers) =>
    [
        "--role", role.ToString(), "--name", name, "--data", data.Node(name), "--credentials", data.NodeCredentials,
        "--bind", IPAddress.Loopback.ToString(), "--viewer-port", Text(settings.Port), "--share-viewer-port",
        "--admin-port", Text(_adminPort.Port), "--node-port", Text(_nodePort.Port),
        "--device-sharers", Text(deviceSharers), "--log-format", "text",
    ];

    private void TakeLine(string line)
    {
        _lastLine = line is [] or [' ' or '-', ..] ? _lastLine : line;
        _log.Append(line);
    }

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);
}
