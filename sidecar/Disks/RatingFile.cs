using System.Text.Json;
using Microsoft.Win32.SafeHandles;
using Rondo.Nodes.Storage.Rating;

namespace Rondo.Sidecar.Disks;

/// <summary>Keeps a device's rating in a folder on it. The calls block.</summary>
/// <param name="sharedFolder">A folder that the other nodes on the device can see too; null when none is known.</param>
internal sealed class RatingFile(string folder, string? sharedFolder)
{
    private const string FileName = "calibration.json";

    private const long LeastRoomToMeasure = 128 << 20;

    /// <summary>A slow disk's figures, for one with no room for the probe file. They hold until its packs are measured.</summary>
    private static readonly DiskRating Unmeasured = new(Bandwidth: 20_000_000, Iops: 50);

    private static readonly TimeSpan MaxWaitForTurn = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan LockRetry = TimeSpan.FromMilliseconds(25);

    /// <summary>Of nodes that start together, one measures the device and the others take its figures.</summary>
    public DiskRating Load()
    {
        if (Read(folder) is { } stored)
        {
            return stored;
        }

        using var turn = WaitForTurn();
        try
        {
            var rating = (sharedFolder is null ? null : Read(sharedFolder)) ?? Measure();
            Write(folder, rating);
            return rating;
        }
        catch (IOException) when (Posix.FreeBytes(folder) < LeastRoomToMeasure)
        {
            return Unmeasured;
        }
    }

    public void Save(DiskRating rating) => Write(folder, rating);

    private static DiskRating? Read(string from)
    {
        try
        {
            var stored = JsonSerializer.Deserialize<DiskRating>(File.ReadAllBytes(Path.Combine(from, FileName)), JsonSerializerOptions.Web);
            return stored is { Bandwidth: > 0, Iops: > 0, Depth: > 0 } ? stored : null;
        }
        catch (Exception error) when (error is IOException or JsonException)
        {
            return null;
        }
    }

    private static void Write(string to, DiskRating rating)
    {
        try
        {
            var aside = Path.Combine(to, $"{FileName}.new");
            File.WriteAllText(aside, JsonSerializer.Serialize(rating, JsonSerializerOptions.Web));
            File.Move(aside, Path.Combine(to, FileName), overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The last rating stays, and real reads correct it after a restart.
        }
    }

    private DiskRating Measure()
    {
        Directory.CreateDirectory(folder);
        var measured = Calibration.MeasureAsync(folder, writeFor: TimeSpan.Zero, DiskMeasurement.UsualLength).GetAwaiter().GetResult();
        var rating = new DiskRating(measured.Bandwidth, measured.Iops, measured.Depth);
        if (sharedFolder is not null)
        {
            Write(sharedFolder, rating);
        }

        return rating;
    }

    /// <summary>Gives up in the end, for a file system without locks or a neighbour that has frozen.</summary>
    private SafeFileHandle? WaitForTurn()
    {
        for (var waited = TimeSpan.Zero; sharedFolder is not null && waited < MaxWaitForTurn; waited += LockRetry)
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
