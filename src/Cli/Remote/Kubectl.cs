using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CliWrap;
using CliWrap.Buffered;
using Rondo.Cli.Processes;

namespace Rondo.Cli.Remote;

/// <summary>Reaches Kubernetes through kubectl, so that every way of logging in that works for the user works here.</summary>
internal sealed partial class Kubectl(string? context, string? ns)
{
    public async Task<string> RunAsync(string[] arguments, CancellationToken cancel, PipeSource? input = null)
    {
        var result = await Describe(arguments).WithStandardInputPipe(input ?? PipeSource.Null).ExecuteBufferedAsync(Encoding.UTF8, cancel);
        return result.IsSuccess ? result.StandardOutput : throw Failure(arguments[0], result.StandardError);
    }

    /// <summary>Null when there is no such object.</summary>
    public async Task<JsonNode?> GetAsync(string kind, string name, CancellationToken cancel)
    {
        var json = await RunAsync(["get", kind, "--ignore-not-found", "--output=json", "--", name], cancel);
        return json.Length > 0 ? JsonNode.Parse(json) : null;
    }

    public async Task<JsonArray> ListAsync(string kind, CancellationToken cancel) =>
        JsonNode.Parse(await RunAsync(["get", kind, "--output=json"], cancel))!["items"]!.AsArray();

    /// <param name="verb">create or replace.</param>
    public async Task<JsonNode> SendAsync(string verb, string json, CancellationToken cancel) =>
        JsonNode.Parse(await RunAsync([verb, "--filename=-", "--output=json"], cancel, PipeSource.FromString(json)))!;

    /// <summary>Forwards a port of this machine to a pod until <paramref name="stop"/>, and returns once it listens.</summary>
    /// <param name="ports">As kubectl takes them: LOCAL:REMOTE, or :REMOTE for any free port.</param>
    public async Task<(int Port, Task Closed)> ForwardAsync(string pod, string ports, CancellationToken stop)
    {
        var port = new TaskCompletionSource<int>(TaskCreationOptions.RunContinuationsAsynchronously);
        var lastError = "";
        Task closed = Describe(["port-forward", "--address=127.0.0.1", $"pod/{pod}", ports])
            .WithStandardOutputPipe(PipeTarget.ToDelegate(FindPort))
            .WithStandardErrorPipe(PipeTarget.ToDelegate(line => lastError = line.Length > 0 ? line : lastError))
            .ExecuteAsync(stop).Task;
        await Task.WhenAny(port.Task, closed);
        return port.Task.IsCompleted ? (await port.Task, closed) : throw Failure("port-forward", lastError);

        void FindPort(string line)
        {
            if (Forwarding().Match(line) is { Success: true } match)
            {
                port.TrySetResult(int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));
            }
        }
    }

    /// <summary>Reports only the last line of kubectl's error output, which is the one written for people.</summary>
    private static CommandException Failure(string verb, string error) => new($"kubectl {verb}: {error.Trim().Split('\n')[^1]}");

    [GeneratedRegex(@"^Forwarding from 127\.0\.0\.1:([0-9]+)")]
    private static partial Regex Forwarding();

    private Command Describe(string[] arguments)
    {
        if (!Tools.Has("kubectl"))
        {
            throw new CommandException("kubectl is not on the PATH. Install it to reach a cluster on Kubernetes.");
        }

        string?[] scope = [context is null ? null : $"--context={context}", ns is null ? null : $"--namespace={ns}"];

        // Over WebSockets, kubectl exec may drop the end of its input and still succeed.
        return Tools.Describe("kubectl", scope.OfType<string>().Concat(arguments))
            .WithEnvironmentVariables(variables => variables.Set("KUBECTL_REMOTE_COMMAND_WEBSOCKETS", "false"));
    }
}
