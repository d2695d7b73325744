using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Rondo.Cli.Processes;

namespace Rondo.Cli.Remote;

/// <summary>Reaches Kubernetes through kubectl, so that every way of logging in that works for the user works here.</summary>
internal sealed class Kubectl(string? context, string? ns)
{
    public ProcessStartInfo Describe(params IEnumerable<string> arguments)
    {
        if (!Tools.Has("kubectl"))
        {
            throw new CommandException("kubectl is not on the PATH. Install it to reach a cluster on Kubernetes.");
        }

        string?[] scope = [context is null ? null : $"--context={context}", ns is null ? null : $"--namespace={ns}"];
        return new("kubectl", scope.OfType<string>().Concat(arguments))
        {
            // Over WebSockets, kubectl exec may drop the end of its input and still succeed.
            Environment = { ["KUBECTL_REMOTE_COMMAND_WEBSOCKETS"] = "false" },
        };
    }

    public async Task<string> RunAsync(string[] arguments, CancellationToken cancel, Func<Stream, Task>? feed = null)
    {
        var result = await Tools.RunAsync(Describe(arguments), feed, cancel);
        return result.ExitCode == 0 ? result.Output : throw Failure(arguments[0], result.Error);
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
    public async Task<JsonNode> SendAsync(string verb, string json, CancellationToken cancel)
    {
        return JsonNode.Parse(await RunAsync([verb, "--filename=-", "--output=json"], cancel, Feed))!;

        Task Feed(Stream input) => input.WriteAsync(Encoding.UTF8.GetBytes(json), cancel).AsTask();
    }

    /// <summary>Reports only the last line of kubectl's error output, which is the one written for people.</summary>
    public static CommandException Failure(string verb, string error) => new($"kubectl {verb}: {error.Trim().Split('\n')[^1]}");
}
