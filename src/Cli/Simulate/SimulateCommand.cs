using System.CommandLine;
using Rondo.Cli.Help;
using Rondo.Simulation;
using Rondo.Simulation.Chaos;
using Rondo.Simulation.Reports;
using Rondo.Simulation.Setups;

namespace Rondo.Cli.Simulate;

internal static class SimulateCommand
{
    public static Command Create()
    {
        var manifests = new ManifestRun();
        var setup = new Option<string>("--setup")
        {
            HelpName = "name",
            Description =
                "Run a named experiment instead:" + string.Concat(Setup.All.Select(known => $"\n{known.Name}: {known.Shows}")),
        }.AcceptOnlyFromAmong([.. Setup.All.Select(known => known.Name)]);
        var chaos = new Option<int?>("--chaos")
        {
            HelpName = "seeds",
            Description =
                "Instead, run this many seeds of crashes, partitions, failing disks, bad bytes and clock steps. Exits 1 if a check fails.",
        }.Between(1, 1_000_000);
        var seed = new Option<int>("--seed")
        {
            HelpName = "n",
            DefaultValueFactory = _ => 1,
            Description = "The same seed gives the same run.",
        }.Between(0, 100_000_000);
        var json = new Option<bool>("--json") { Description = "Print the tables as JSON." };
        var plot = new Option<string>("--plot") { HelpName = "file.svg", Description = "Draw them too." };
        var command = new Command("simulate", "Run Rondo's own nodes with simulated disks, links and viewers.")
        {
            manifests.Paths,
        };
        foreach (var option in (Option[])[.. manifests.Options, setup, chaos, seed, json, plot])
        {
            command.Add(option);
        }

        command.SetAction(async (parsed, cancel) =>
        {
            var trial = new Trial(parsed.GetValue(seed), cancel);
            var file = CheckedPlot(parsed.GetValue(plot));
            if (parsed.GetValue(chaos) is { } seeds)
            {
                RequireAlone(chaos, manifests.FirstGiven(parsed) ?? (file is null ? null : plot.Name)
                    ?? (parsed.GetValue(setup) is null ? null : setup.Name));
                var (outcome, held) = ChaosReport.Run(trial, seeds, Console.Error.WriteLine);
                ReportView.Show(outcome, parsed.GetValue(json));
                return held ? 0 : 1;
            }

            RequireAlone(setup, parsed.GetValue(setup) is null ? null : manifests.FirstGiven(parsed));
            Report report;
            try
            {
                report = parsed.GetValue(setup) is { } name
                    ? Setup.All.Single(known => known.Name == name).Run(trial)
                    : await manifests.RunAsync(parsed, trial);
            }
            catch (SimulationException error)
            {
                throw new CommandException(error.Message);
            }

            ReportView.Show(report, parsed.GetValue(json));
            if (file is not null)
            {
                await File.WriteAllTextAsync(file, Plot.ToSvg(report), cancel);
            }

            return 0;
        });
        return command.WithExamples(
            ("rondo simulate cluster.yaml movies/ --viewers 2000", "How this cluster would fare with these titles."),
            ("rondo simulate cluster.yaml --titles 100 --bitrate 5M --burst 4 --plot run.svg", "The same with generated titles."),
            ("rondo simulate --setup vin", "A paper's experiment."),
            ("rondo simulate --chaos 1 --seed 4711", "One seed of faults, event by event."));
    }

    private static void RequireAlone(Option mode, string? stray)
    {
        if (stray is not null)
        {
            throw new CommandException($"{stray} does not go with {mode.Name}, which has its own clusters, titles and viewers.");
        }
    }

    /// <summary>A run may take minutes, so a bad name is caught before it.</summary>
    private static string? CheckedPlot(string? file)
    {
        if (file?.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) == false)
        {
            throw new CommandException($"--plot writes SVG, so '{file}' must end in .svg.");
        }

        return file is not null && Path.GetDirectoryName(Path.GetFullPath(file)) is var folder && !Directory.Exists(folder)
            ? throw new CommandException($"--plot: there is no folder {folder}.")
            : file;
    }
}
