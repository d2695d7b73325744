using System.Text.RegularExpressions;

namespace Rondo.Kubernetes.Tests.Harness;

/// <summary>Takes commands from the documents, so that the tests run what users are told to.</summary>
internal static partial class Manual
{
    public static async Task<string[]> ScriptsAsync(string page) => Captures(ShellBlock(), await ReadAsync(page));

    /// <summary>The kubectl commands among the latest upgrade steps in the changelog.</summary>
    public static async Task<string[]> UpgradeCommandsAsync()
    {
        var latest = (await ReadAsync("CHANGELOG.md")).Split("\n## ")[1];
        var steps = latest.Split("\n### ").Where(part => part.StartsWith("Upgrade steps", StringComparison.Ordinal));
        return [.. steps.SelectMany(part => Captures(KubectlCommand(), part))];
    }

    public static async Task<string> AppVersionAsync(string chart) => Captures(AppVersion(), await ReadAsync($"{chart}/Chart.yaml"))[0];

    public static async Task RunAsync(string script, Space space, string folder)
    {
        var setting = $"cd '{folder}'; kubectl() {{ command kubectl --namespace {space.Name} \"$@\"; }}";
        _ = (await Tool.RunAsync("sh", ["-ec", $"{setting}\n{script}"])).Checked;
    }

    private static Task<string> ReadAsync(string path) => File.ReadAllTextAsync(Path.Combine(Tool.Root, path));

    private static string[] Captures(Regex pattern, string text) => [.. pattern.Matches(text).Select(match => match.Groups[1].Value)];

    [GeneratedRegex("```sh\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex ShellBlock();

    [GeneratedRegex("`(kubectl [^`]*)`")]
    private static partial Regex KubectlCommand();

    [GeneratedRegex("^appVersion: \"?([^\"\\s]+)", RegexOptions.Multiline)]
    private static partial Regex AppVersion();
}
