using System.CommandLine;
using Rondo.Cli.Up;

namespace Rondo.Cli.Remote;

/// <summary>The options that say which cluster a command is about. Kubernetes is used only when the user asks for it.</summary>
internal sealed class TargetOptions
{
    private readonly Option<int?> _port = new Option<int?>("--port")
    {
        HelpName = "n",
        Description = $"The --port of a rondo up on this machine; {UpCommand.DefaultPort} if left out.",
    }.Between(1, UpCommand.MaxPort);

    private readonly Option<string> _data = new("--data")
    {
        HelpName = "dir",
        Description = "Its data folder, which has its port and its token. Needed only if another user started it.",
    };

    private readonly Option<bool> _kubernetes = new("--kubernetes", "-k")
    {
        Description = "Use kubectl's current context. Implied by the next three options, and by running as kubectl rondo.",
    };

    private readonly Option<string> _cluster = new("--cluster")
    {
        HelpName = "name",
        Description = "The MediaCluster, if the namespace has several.",
    };
    private readonly Option<string> _namespace = new("--namespace", "-n") { HelpName = "name", Description = "Its namespace." };
    private readonly Option<string> _context = new("--context") { HelpName = "name", Description = "The kubeconfig context." };

    public TargetOptions(Command command)
    {
        foreach (var option in (Option[])[_port, _data, _kubernetes, _cluster, _namespace, _context])
        {
            command.Add(option);
        }
    }

    public async Task<IClusterTarget> ConnectAsync(ParseResult parsed, CancellationToken cancel)
    {
        var port = parsed.GetValue(_port);
        var data = parsed.GetValue(_data);
        var isLocal = port is not null || data is not null;
        var cluster = parsed.GetValue(_cluster);
        var ns = parsed.GetValue(_namespace);
        var context = parsed.GetValue(_context);
        var asked = parsed.GetValue(_kubernetes) || (cluster ?? ns ?? context) is not null;
        if (asked && isLocal)
        {
            throw new CommandException("--port and --data name a rondo up, so they do not go with the options for Kubernetes.");
        }

        return asked || (!isLocal && IsKubectlPlugin())
            ? await KubernetesTarget.ConnectAsync(new(context, ns), cluster, cancel)
            : LocalTarget.Find(port, data);
    }

    /// <summary>
    /// kubectl runs a link named kubectl-rondo. The runtime resolves links, but Linux keeps the name that was used.
    /// </summary>
    private static bool IsKubectlPlugin()
    {
        var called = File.Exists("/proc/self/cmdline")
            ? File.ReadAllText("/proc/self/cmdline").Split('\0')[0]
            : Environment.ProcessPath;
        return Path.GetFileNameWithoutExtension(called) == "kubectl-rondo"
            || Path.GetFileNameWithoutExtension(Environment.GetEnvironmentVariable("_")) is "kubectl" or "kubectl-rondo";
    }
}
