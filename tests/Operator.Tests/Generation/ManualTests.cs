using System.Text;
using System.Text.RegularExpressions;
using Rondo.Api.Manifests;

namespace Rondo.Operator.Tests.Generation;

/// <summary>What can be checked of the manual without running its commands.</summary>
public sealed partial class ManualTests
{
    private const int MaxWordsForUsers = 12_000;

    private static readonly string[] ForUsers = [.. PagesIn("docs"), .. PagesIn("docs/how-to"), "README.md"];

    private static readonly string[] All =
    [
        .. ForUsers, .. PagesIn("docs/reference"), "CONTRIBUTING.md", "web/README.md", "src/Core/README.md", "src/Nodes/README.md",
        "src/Simulation/README.md", "CHANGELOG.md",
    ];

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading()
    {
        var links = All.SelectMany(page => Link().Matches(Read(page)).Select(link => (Page: page, Target: link.Groups[1].Value))).ToList();

        Assert.NotEmpty(links);
        Assert.DoesNotContain(links, link => !Leads(link.Page, link.Target));
    }

    [Fact]
    public void Every_manifest_is_valid()
    {
        var file = Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid()}.yaml");
        var blocks = All.SelectMany(page => YamlBlock().Matches(Read(page))).Select(block => block.Groups[1].Value).ToList();

        Assert.NotEmpty(blocks);
        Assert.All(blocks, block =>
        {
            File.WriteAllText(file, Completed(block));
            var read = ManifestReader.ReadFile(file);
            Assert.True(read.Clusters.Count + read.Objects.Count > 0);
        });
        File.Delete(file);
    }

    [Fact]
    public void The_first_hour_and_then_one_machine_leave_one_cluster_in_the_folder_of_videos()
    {
        string[] pages = ["docs/first-hour.md", "docs/how-to/one-machine.md"];

        var saved = pages.Select(page => SavedManifest().Match(Read(page))).Select(match =>
        {
            var manifest = ManifestReader.Read(Encoding.UTF8.GetBytes(match.Groups["text"].Value), "page");
            return (File: Path.GetFileName(match.Groups["path"].Value), Cluster: manifest.Clusters.Single().Resource.Metadata.Name);
        });

        Assert.Single(saved.Distinct());
    }

    [Theory]
    [InlineData("archive")]
    [InlineData("live")]
    [InlineData("publish")]
    public void A_page_that_follows_the_first_hour_names_its_cluster(string page)
    {
        var manifests = YamlBlock().Matches(Read($"docs/how-to/{page}.md"))
            .Select(block => block.Groups[1].Value)
            .Where(block => block.Contains("apiVersion:", StringComparison.Ordinal))
            .Select(block => ManifestReader.Read(Encoding.UTF8.GetBytes(block), page));

        var names = manifests.SelectMany(manifest =>
            manifest.Clusters.Select(at => at.Resource.Metadata.Name).Concat(manifest.Objects.Select(at => at.Resource.Spec.Cluster)));

        Assert.Equal(["lectures"], names.Distinct());
    }

    [Fact]
    public async Task Systemd_finds_no_fault_in_the_unit()
    {
        Tool.SkipWithout("systemd-analyze");
        var folder = Directory.CreateTempSubdirectory();
        var unit = Path.Combine(folder.FullName, "rondo.service");

        // It checks that the program exists, and Rondo is not installed here.
        await File.WriteAllTextAsync(unit, Read("examples/machine/rondo.service").Replace("=/opt/rondo/rondo ", "=/bin/true "));
        var result = await Tool.RunAsync("systemd-analyze", ["verify", unit]);
        folder.Delete(recursive: true);

        // A mistyped setting gets only a warning.
        Assert.DoesNotContain("rondo.service", result.Checked + result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Every_promise_names_a_test_that_exists()
    {
        var code = string.Concat(Directory.GetFiles(Path.Combine(Tool.Root, "tests"), "*.cs", SearchOption.AllDirectories).Select(Read));
        var promises = Read("docs/guarantees.md").Split('\n').Where(line => line.Contains(". |", StringComparison.Ordinal)).ToList();

        Assert.NotEmpty(promises);
        Assert.All(promises, row => Assert.Contains($" {row.Split('|')[^2].Trim(' ', '`')}(", code, StringComparison.Ordinal));
    }

    [Fact]
    public void The_pages_for_users_stay_short() =>
        Assert.InRange(ForUsers.Sum(page => Word().Count(Read(page))), 1, MaxWordsForUsers);

    private static IEnumerable<string> PagesIn(string folder) =>
        Directory.GetFiles(Path.Combine(Tool.Root, folder), "*.md").Select(path => Path.GetRelativePath(Tool.Root, path));

    private static string Read(string path) => File.ReadAllText(Path.Combine(Tool.Root, path));

    private static bool Leads(string page, string target)
    {
        var parts = target.Split('#');
        var path = Path.Combine(Tool.Root, parts[0].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, parts[0]));
        return Path.Exists(path) && (parts.Length == 1 || Heading().Matches(Read(path)).Any(heading => AnchorOf(heading) == parts[1]));
    }

    private static string AnchorOf(Match heading) =>
        NotInAnchor().Replace(heading.Groups[1].Value.ToLowerInvariant(), "").Replace(' ', '-');

    /// <summary>An example may show only a part of a spec.</summary>
    private static string Completed(string block)
    {
        const string Head = "apiVersion: rondo.media/v1alpha1\nmetadata: {name: a}\n";
        return block switch
        {
            _ when block.Contains("apiVersion:", StringComparison.Ordinal) => block,
            _ when block.Contains("  tracks:", StringComparison.Ordinal) =>
                $"{Head}kind: MediaObject\n{block}  cluster: a\n  source: {{path: a.mp4}}\n",
            _ when block.StartsWith("disk:", StringComparison.Ordinal) => $"{Head}kind: MediaCluster\nspec:\n  storage:\n    {block}",
            _ => $"{Head}kind: MediaCluster\n{block}",
        };
    }

    [GeneratedRegex(@"\]\((?!https?:)([^)\s]+)\)")]
    private static partial Regex Link();

    [GeneratedRegex("```yaml\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex YamlBlock();

    [GeneratedRegex(@"Save this \w+\s`(?<path>[^`]+)`[^`]*```yaml\n(?<text>.*?)```", RegexOptions.Singleline)]
    private static partial Regex SavedManifest();

    [GeneratedRegex("^#+ (.+)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w\- ]")]
    private static partial Regex NotInAnchor();

    [GeneratedRegex(@"\S+")]
    private static partial Regex Word();
}
