using System.CommandLine;
using System.Text.Json;
using Rondo.Api.Values;
using Rondo.Nodes.Storage.Rating;
using Rondo.Sidecar.Disks;

namespace Rondo.Cli.Calibrate;

internal static class CalibrateCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "A folder on the disk to measure. Nothing is left in it." };
        var seconds = new Option<double>("--seconds")
        {
            DefaultValueFactory = _ => 4,
            Description = "How long to write for, and then to read for.",
        };
        var json = new Option<bool>("--json") { Description = "Print the figures as JSON." };
        var command = new Command("calibrate", "Measure a disk, and print the figures for a MediaCluster's storage.disk.")
        {
            folder, seconds, json,
        };
        command.SetAction(async (parsed, _) =>
        {
            var measured = await MeasureAsync(parsed.GetRequiredValue(folder), parsed.GetValue(seconds));
            parsed.InvocationConfiguration.Output.WriteLine(
                parsed.GetValue(json) ? JsonSerializer.Serialize(measured, JsonSerializerOptions.Web) : Describe(measured));
        });
        return command;
    }

    private static Task<Calibration> MeasureAsync(string folder, double seconds)
    {
        if (!Directory.Exists(folder))
        {
            throw new CommandException($"{folder} is not a folder.");
        }

        var time = seconds is >= 0.1 and <= 3600
            ? TimeSpan.FromSeconds(seconds)
            : throw new CommandException("--seconds must be from 0.1 to 3600.");
        return Calibration.MeasureAsync(folder, writeFor: time, readFor: time, $".rondo-calibrate-{Environment.ProcessId}");
    }

    private static string Describe(Calibration measured)
    {
        var unit = measured.Bandwidth >= 10_000_000 ? 1_000_000 : 1000;
        var cached = measured.Direct
            ? ""
            : "\n# This file system cannot bypass the page cache, so these may be the cache's figures.";
        return $$"""
            # {{DiskMeasurement.Trusted * 100:0}}% of what it did at queue depth {{measured.Depth}}. Divide it among its nodes.{{cached}}
            storage:
              disk: {bandwidth: {{new Quantity(measured.Bandwidth / unit * unit)}}, iops: {{measured.Iops}}}
            """;
    }
}
