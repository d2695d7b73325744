using System.CommandLine;
using Rondo.Cli.Help;
using Rondo.Cli.Workspaces;
using Rondo.Core.Layout;
using Rondo.Core.Planning;

namespace Rondo.Cli.Plan;

internal static class PlanCommand
{
    private const int MaxNodes = 256;
    private const long MinBitrate = 8_000;
    private const long MaxBitrate = 1_000_000_000;

    public static Command Create()
    {
        var paths = new Argument<string[]>("path") { Description = "A manifest, a media file, or a folder of them." };
        var bitrate = BitrateOption.Create("Of every title, such as 2M. Left out: each local file's own.", MinBitrate, MaxBitrate);
        var speeds = new Option<string>("--speeds")
        {
            HelpName = "list",
            Description = "Find the layouts on which these speeds are safe, such as 2,4,8.",
        };
        var nodes = new Option<int?>("--nodes")
        {
            HelpName = "d",
            Description = "Ask about a bare stripe of this many nodes.",
        }.Between(1, MaxNodes);
        var stagger = new Option<int?>("--stagger")
        {
            HelpName = "k",
            Description = "That stripe's stagger; 1 if left out.",
        }.Between(0, int.MaxValue);
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command("plan", "Show placement, safe speeds and how many viewers fit, with nothing running.")
        {
            paths, bitrate, speeds, nodes, stagger, json,
        };
        command.SetAction(async (parsed, cancel) =>
        {
            var files = parsed.GetPaths(paths);
            var wanted = parsed.GetValue(speeds)?.Split(',').Select(Speed).ToList() ?? [];
            if (parsed.GetValue(nodes) is not { } stripe)
            {
                Require(parsed.GetValue(stagger) is null, "--stagger goes with --nodes. A manifest gives it as layout.stagger.");
                await PlanAsync(files, parsed.GetValue(bitrate), wanted, parsed.GetValue(json), cancel);
                return;
            }

            Require(
                files.Length == 0 && parsed.GetValue(bitrate) is null,
                "--nodes asks about a bare layout, so it takes no path or --bitrate.");
            Require(
                wanted.Count == 0 || parsed.GetValue(stagger) is null,
                "Give --stagger to learn the speeds, or --speeds to learn the stagger.");
            AnswerBare(stripe, parsed.GetValue(stagger) ?? 1, wanted, parsed.GetValue(json));
        });
        return command.WithExamples(
            ("rondo plan cluster.yaml --bitrate 2M", "How many viewers it holds, and what runs out first."),
            ("rondo plan --nodes 12 --speeds 2,4,8", "Which stripes and staggers give those speeds on up to 12 nodes."),
            ("rondo plan --nodes 8 --stagger 3", "The safe speeds of one layout, as JSON."));
    }

    private static async Task PlanAsync(string[] paths, long? bitrate, List<int> speeds, bool json, CancellationToken cancel)
    {
        var workspace = WorkspaceReader.ReadStrictly(paths);
        foreach (var notice in workspace.Notices)
        {
            Console.Error.WriteLine(notice);
        }

        var terminal = new Terminal { Quiet = json };
        PlanReport plan = null!;
        await terminal.WithProgressAsync(async () =>
        {
            var planner = new Planner(workspace, bitrate);
            plan = await planner.PlanAsync(speeds, share => terminal.ShowProgress("Admitting viewers", 100 * share), cancel);
        });
        if (json)
        {
            Output.Json(plan);
        }
        else
        {
            PlanPrinter.Print(plan, speeds);
        }
    }

    private static void AnswerBare(int nodes, int stagger, List<int> speeds, bool json)
    {
        if (speeds.Count == 0)
        {
            Console.WriteLine($"{{\"safeSpeeds\": [{string.Join(", ", new StaggeredLayout(nodes, stagger).SafeSpeeds())}]}}");
        }
        else if (json)
        {
            Output.Json(new { LayoutsForSpeeds = LayoutSearch.ForSpeeds(speeds, nodes) });
        }
        else
        {
            PlanPrinter.PrintLayouts(LayoutSearch.ForSpeeds(speeds, nodes), speeds);
        }
    }

    private static int Speed(string text) =>
        int.TryParse(text.Trim(' ', '-', 'x'), out var speed) && speed is >= 1 and <= StaggeredLayout.FastestSpeed
            ? speed
            : throw new CommandException($"--speeds takes numbers from 1 to {StaggeredLayout.FastestSpeed}, not '{text}'.");

    private static void Require(bool condition, string otherwise)
    {
        if (!condition)
        {
            throw new CommandException(otherwise);
        }
    }
}
