using System.Text;
using Rondo.Api.Tests.Schema;

namespace Rondo.Kubernetes.Tests;

public sealed class SpecCaseTests(Installation installation)
{
    [Fact]
    public async Task The_api_server_gives_the_verdicts_of_the_table()
    {
        await installation.InstalledAsync();
        List<string> wrong = [];
        foreach (var (verdict, manifest) in SpecCases.All())
        {
            var answer = await installation.Main.TryAsync(
                ["create", "--dry-run=server", "-f", "-"], Encoding.UTF8.GetBytes(manifest));
            if (verdict == SpecCases.Accepted
                ? answer.ExitCode != 0
                : answer.ExitCode == 0 || !answer.Errors.Contains(verdict, StringComparison.Ordinal))
            {
                wrong.Add($"Expected '{verdict}' for\n{manifest}but got: {answer.Errors}{answer.Output}");
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
        installation.Report($"Validation: the API server gave the table's verdict on all {SpecCases.All().Count()} specs.");
    }

    [Fact]
    public async Task The_api_server_accepts_the_example_resources()
    {
        await installation.InstalledAsync();
        var created = await installation.Main.KubectlAsync(
            "create --dry-run=server -f examples/autoscaling -f examples/hpa -f examples/production -f examples/sources -o name");
        Assert.Contains("mediacluster.rondo.media/library", created);
    }
}
