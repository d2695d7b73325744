using System.Text.Json;
using Microsoft.Win32.SafeHandles;

namespace Rondo.Sidecar.Disks;

/// <summary>Measures a device once, and keeps the result in a folder on it.</summary>
/// <param name="sharers">How many nodes read from the same device.</param>
/// <param name="sharedFolder">A folder that all of those can see. They lock it to measure one at a time.</param>
internal sealed class StoredCalibration(string folder, int sharers, string? sharedFolder)
{
    private const string FileName = "calibration.json";

    private static readonly TimeSpan Length = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan MaxTurn = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LockRetry = TimeSpan.FromMilliseconds(25);

    private Calibration? _known;

    /// <summary>Blocks while it measures.</summary>
    public Calibration Get() => _known ??= Read() ?? Measure();

    private Calibration? Read()
    {
        try
        {
            var json = File.ReadAllBytes(Path.Combine(folder, FileName));
            var stored = JsonSerializer.Deserialize<Calibration>(json, JsonSerializerOptions.Web);
            return stored is { Bandwidth: > 0, Iops: > 0 } ? stored : null;
        }
        catch (Exception error) when (error is IOException or JsonException)
        {
            return null;
        }
    }

    private Calibration Measure()
    {
        using var turn = WaitForTurn();
        Directory.CreateDirectory(folder);
        var measured = Calibration.Measure(folder, Length);

        // A torn file does not parse, and the disk is then measured again.
        File.WriteAllText(Path.Combine(folder, FileName), JsonSerializer.Serialize(measured, JsonSerializerOptions.Web));
        return measured;
    }

    /// <summary>Gives up in the end, for a file system without locks or a neighbour that has frozen.</summary>
    private SafeFileHandle? WaitForTurn()
    {
        if (sharers == 1 || sharedFolder is null)
        {
            return null;
        }

        for (var waited = TimeSpan.Zero; waited < MaxTurn * sharers; waited += LockRetry)
        {
            if (Posix.TryLockFolder(sharedFolder) is { } held)
            {
                return held;
            }

            Thread.Sleep(LockRetry);
        }

        return null;
    }
}
