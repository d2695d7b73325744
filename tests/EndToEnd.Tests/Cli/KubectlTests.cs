using System.Diagnostics;
using System.Runtime.Versioning;
using Microsoft.AspNetCore.Http;

namespace Rondo.EndToEnd.Tests.Cli;

/// <summary>How the commands run kubectl. A script stands in for it.</summary>
[UnsupportedOSPlatform("windows")]
public sealed class KubectlTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("rondo-test-").FullName;

    [Fact]
    public async Task A_patch_reaches_kubectl_whole_and_its_refusal_is_reported()
    {
        var result = await RunAsync($"cat > {_folder}/input; printf 'noise\\nForbidden\\n' >&2; exit 1", "remove", "talk");

        Assert.Equal((1, "rondo: kubectl patch: Forbidden"), (result.ExitCode, result.Error.Trim()));
        Assert.Matches("""^\{"metadata":\{"annotations":.*\}\}\}$""", await File.ReadAllTextAsync($"{_folder}/input"));
    }

    [Fact]
    public async Task A_port_that_cannot_be_forwarded_is_reported_in_kubectls_words()
    {
        var result = await RunAsync("printf 'noise\\nunable to listen\\n\\n' >&2; exit 1", "console", "--no-open");

        Assert.Equal((1, "rondo: kubectl port-forward: unable to listen"), (result.ExitCode, result.Error.Trim()));
    }

    [Fact]
    public async Task The_console_command_ends_when_its_forwarding_does()
    {
        var result = await RunAsync("echo 'Forwarding from 127.0.0.1:4321 -> 8081'", "console", "--no-open");

        Assert.Contains("Console: http://127.0.0.1:4321/", result.Output, StringComparison.Ordinal);
        Assert.Contains("The forwarding has ended", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_forwarding_ends_with_its_command()
    {
        await using var admin = await LoopbackServer.StartAsync(context => context.Response.WriteAsync("{}"));
        var forward = $"echo $$ > {_folder}/pid; echo 'Forwarding from {new Uri(admin.Url).Authority} -> 8081'; exec sleep 300";

        var result = await RunAsync(forward, "undo", "talk");

        Assert.Contains("talk goes back", result.Checked(), StringComparison.Ordinal);
        var pid = (await File.ReadAllTextAsync($"{_folder}/pid")).Trim();
        await Wait.UntilAsync(() => !Process.GetProcessesByName("sleep").Any(process => $"{process.Id}" == pid));
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    /// <param name="otherwise">What the script does for any verb but get.</param>
    private async Task<ProgramResult> RunAsync(string otherwise, params string[] arguments)
    {
        var script = Path.Combine(_folder, "kubectl");
        await File.WriteAllTextAsync(script, $$$"""
            #!/bin/sh
            case "$1 $2" in
              'get mediaclusters'*) echo '{"items": [{"metadata": {"name": "demo", "namespace": "media"}}]}' ;;
              'get mediaobjects'*) echo '{"metadata": {"name": "talk"}, "spec": {"cluster": "demo"}}' ;;
              'get pods') echo pod/demo-interface-0 ;;
              *) {{{otherwise}}} ;;
            esac
            """);
        File.SetUnixFileMode(script, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        var start = Programs.Rondo([.. arguments, "-k"]);
        start.Environment["PATH"] = $"{_folder}:{start.Environment["PATH"]}";
        start.Environment["RONDO_TOKEN"] = "a-token-for-the-script";
        return await Programs.RunAsync(start);
    }
}
