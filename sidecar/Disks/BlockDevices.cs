using Rondo.Nodes.Storage.Disks;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Disks;

/// <summary>Asks Linux which device a folder is on. Containers on one host get the same answer.</summary>
/// <param name="root">Where /proc and /sys are.</param>
internal sealed class BlockDevices(string root = "/")
{
    /// <summary>How Amazon's and Azure's volumes name themselves.</summary>
    private static readonly string[] CloudModels = ["Amazon Elastic Block Store", "MSFT NVMe Accelerator", "Virtual Disk"];

    /// <summary>Hyper-V's disks have the same name anywhere, and only Azure's machines have this tag.</summary>
    private const string AzureAssetTag = "7783-7084-3265-9085-8269-3286-77";

    /// <summary>Where the system does not say, the nodes of one machine are taken to share one device.</summary>
    public DeviceFacts Describe(string folder, int sharers)
    {
        var host = Read("proc/sys/kernel/random/boot_id") ?? Environment.MachineName;
        if (NumberOf(folder) is not { } number)
        {
            return new(host, sharers);
        }

        // A file system with no block device of its own, such as ZFS or NFS, is known by its number.
        var link = new DirectoryInfo(Path.Combine(root, "sys/dev/block", number));
        var disk = link.Exists ? WholeDisk(link) : null;
        return new($"{host}/{disk?.Name ?? number}", sharers, disk is not null && IsCloudVolume(disk));
    }

    /// <summary>Goes from a partition to its disk, and from a logical volume to the one disk that it lies on.</summary>
    private static DirectoryInfo WholeDisk(FileSystemInfo link)
    {
        var device = new DirectoryInfo((link.ResolveLinkTarget(returnFinalTarget: true) ?? link).FullName);
        if (File.Exists(Path.Combine(device.FullName, "partition")))
        {
            return device.Parent!;
        }

        var below = new DirectoryInfo(Path.Combine(device.FullName, "slaves"));
        return below.Exists && below.GetFileSystemInfos() is [var only] ? WholeDisk(only) : device;
    }

    /// <summary>MAJOR:MINOR of the innermost mount that holds the folder.</summary>
    private string? NumberOf(string folder)
    {
        const int NumberField = 2;
        const int MountPointField = 4;
        return Read("proc/self/mountinfo")?.Split('\n')
            .Select(line => line.Split(' '))
            .Where(fields => fields.Length > MountPointField)
            .Select(fields => (Number: fields[NumberField], At: fields[MountPointField].Replace("\\040", " ").TrimEnd('/') + "/"))
            .Where(mount => (folder + "/").StartsWith(mount.At, StringComparison.Ordinal))
            .OrderBy(mount => mount.At.Length)
            .Select(mount => mount.Number)
            .LastOrDefault();
    }

    private bool IsCloudVolume(DirectoryInfo disk)
    {
        var model = Read(Path.Combine(disk.FullName, "device/model")) ?? "";
        var isListed = Array.Exists(CloudModels, name => model.StartsWith(name, StringComparison.Ordinal));
        return isListed && (model != "Virtual Disk" || Read("sys/class/dmi/id/chassis_asset_tag") == AzureAssetTag);
    }

    private string? Read(string path) => SystemFiles.TryRead(Path.Combine(root, path));
}
