using System.Text.Json;
using Rondo.Api.Clusters;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;

namespace Rondo.Sidecar.Storage.Disks;

/// <summary>
/// Turns the spec of a disk into settings, measuring what the spec leaves out once and keeping that in the folder.
/// </summary>
/// <param name="sharers">How many nodes read from the same device.</param>
/// <param name="sharedFolder">A folder that all of those can see; they lock it to measure one at a time.</param>
internal sealed class DiskRating(string folder, int sharers = 1, string? sharedFolder = null)
{
    public const string FileName = "calibration.json";

    private static readonly TimeSpan Length = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan MaxTurn = TimeSpan.FromSeconds(5);

    private Calibration? _calibration;

    /// <summary>Stands in until the disk is rated. Nothing is admitted on it.</summary>
    public static DiskSettings Unrated { get; } = new(new RatedDisk(100e6, 100));

    public async Task<DiskSettings> SettingsAsync(DiskSpec disk, AdmissionSpec admission, CancellationToken cancel)
    {
        if (disk.ToModel() is not { } model)
        {
            _calibration ??= Stored() ?? await MeasureAsync(cancel);
            model = disk.ToModel(new RatedDisk((double)_calibration.Bandwidth / sharers, (double)_calibration.Iops / sharers))!;
        }

        // A measured share of a device is as much a limit as a declared one: going over it takes from the other nodes.
        var settings = disk.ToSettings(admission, model);
        return settings with { Paced = settings.Paced || (sharers > 1 && !model.IsModelled) };
    }

    private Calibration? Stored()
    {
        try
        {
            var stored = JsonSerializer.Deserialize<Calibration>(
                File.ReadAllBytes(Path.Combine(folder, FileName)), JsonSerializerOptions.Web);
            return stored is { Bandwidth: > 0, Iops: > 0 } ? stored : null;
        }
        catch (Exception error) when (error is IOException or JsonException)
        {
            return null;
        }
    }

    private async Task<Calibration> MeasureAsync(CancellationToken cancel)
    {
        using var turn = await WaitForTurnAsync(cancel);
        Directory.CreateDirectory(folder);
        var measured = await Task.Factory.StartNew(
            () => Calibration.Measure(folder, Length), cancel, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        // A torn file does not parse, and the disk is then measured again.
        await File.WriteAllTextAsync(
            Path.Combine(folder, FileName), JsonSerializer.Serialize(measured, JsonSerializerOptions.Web), cancel);
        return measured;
    }

    /// <summary>Gives up in the end, for a file system without locks or a neighbour that has frozen.</summary>
    private async Task<IDisposable?> WaitForTurnAsync(CancellationToken cancel)
    {
        var pause = TimeSpan.FromMilliseconds(25);
        for (var waited = TimeSpan.Zero; sharers > 1 && sharedFolder is not null && waited < MaxTurn * sharers; waited += pause)
        {
            if (Posix.TryLockFolder(sharedFolder) is { } held)
            {
                return held;
            }

            await Task.Delay(pause, cancel);
        }

        return null;
    }
}
