using System.CommandLine;
using System.Text.Json;
using Rondo.Api.Values;
using Rondo.Sidecar.Disks;

namespace Rondo.Cli.Calibrate;

internal static class CalibrateCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "A folder on the disk to measure. Nothing is left in it." };
        var seconds = new Option<double>("--seconds") { DefaultValueFactory = _ => 4, Description = "How long to read for." };
        var json = new Option<bool>("--json") { Description = "Print the figures as JSON." };
        var command = new Command("calibrate", "Measure a disk, and print the figures for a MediaCluster's storage.disk.")
        {
            folder, seconds, json,
        };
        command.SetAction(parsed =>
        {
            var measured = Measure(parsed.GetRequiredValue(folder), parsed.GetValue(seconds));
            parsed.InvocationConfiguration.Output.WriteLine(
                parsed.GetValue(json) ? JsonSerializer.Serialize(measured, JsonSerializerOptions.Web) : Describe(measured));
        });
        return command;
    }

    private static Calibration Measure(string folder, double seconds)
    {
        if (!Directory.Exists(folder))
        {
            throw new CommandException($"{folder} is not a folder.");
        }

        return seconds is >= 0.1 and <= 3600
            ? Calibration.Measure(folder, TimeSpan.FromSeconds(seconds / 2), $".rondo-calibrate-{Environment.ProcessId}")
            : throw new CommandException("--seconds must be from 0.1 to 3600.");
    }

    private static string Describe(Calibration measured)
    {
        var unit = measured.Bandwidth >= 10_000_000 ? 1_000_000 : 1000;
        var cached = measured.Direct
            ? ""
            : "\n# This file system cannot bypass the page cache, so these may be the cache's figures.";
        return $$"""
            # {{Calibration.Trusted * 100:0}}% of what the disk did, one read at a time. Divide it among nodes that share it.{{cached}}
            storage:
              disk: {bandwidth: {{new Quantity(measured.Bandwidth / unit * unit)}}, iops: {{measured.Iops}}}
            """;
    }
}
