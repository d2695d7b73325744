using Rondo.Core.Admission;
using Rondo.Sidecar.Disks;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Tests.Hosting;

/// <summary>Reads made-up copies of /proc and /sys, since one machine has only one kind of each.</summary>
public sealed class SystemFactsTests : IDisposable
{
    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory("rondo-system-");

    [Fact]
    public void The_tightest_quota_of_version_2_counts_even_when_it_is_set_on_a_parent()
    {
        Write("proc/stat", "cpu  100 0 50 9000 700 0 50 0 0 0\ncpu0 1\ncpu1 1\ncpu2 1\nintr 5");
        Write("proc/self/cgroup", "0::/pod/sidecar");
        Write("sys/fs/cgroup/pod/sidecar/cpu.max", "max 100000");
        Write("sys/fs/cgroup/pod/cpu.max", "50000 100000");
        Write("sys/fs/cgroup/pod/cpu.stat", "usage_usec 7000000\nnr_periods 40\nnr_throttled 3");

        var reading = new ProcessorMeter(_root.FullName).Read()!.Value;

        Assert.Equal(new ProcessorPool(Cores: 3, UsedSeconds: 2), reading.Host);
        Assert.Equal(new ProcessorPool(Cores: 0.5, UsedSeconds: 7, Periods: 40, ThrottledPeriods: 3), reading.Quota);
    }

    [Theory]
    [InlineData("25000", 0.25)]
    [InlineData("-1", null)]
    public void A_container_of_version_1_finds_its_quota_at_the_top_of_the_tree(string quota, double? cores)
    {
        Write("proc/self/cgroup", "5:memory:/docker/a\n4:cpu,cpuacct:/docker/a");
        Write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", quota);
        Write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000");
        Write("sys/fs/cgroup/cpuacct/cpuacct.usage", "4000000000");

        var found = new ProcessorMeter(_root.FullName).Read()!.Value.Quota;

        Assert.Equal(cores is { } limit ? new ProcessorPool(limit, UsedSeconds: 4) : null, found);
    }

    [Fact]
    public void Folders_on_two_partitions_share_a_device_and_a_cloud_volume_is_known_by_its_name()
    {
        Write("proc/sys/kernel/random/boot_id", "boot");
        Write("proc/self/mountinfo", "1 0 8:1 / / rw\n2 1 8:2 / /my\\040disk rw\n3 1 259:0 / /data rw\n4 1 0:44 / /data/nfs rw");
        AddDevice("8:1", "sda/sda1", "partition", "1");
        AddDevice("8:2", "sda/sda2", "partition", "2");
        AddDevice("259:0", "nvme1n1", "device/model", "Amazon Elastic Block Store  ");
        string[] folders = ["/database", "/my disk/a", "/data/storage", "/data/nfs/a"];

        var facts = folders.Select(folder => new BlockDevices(_root.FullName).Describe(folder, sharers: 1));

        Assert.Equal(
            [("boot/sda", false), ("boot/sda", false), ("boot/nvme1n1", true), ("boot/0:44", false)],
            facts.Select(device => (device.Id, device.MayHaveCredits)));
    }

    public void Dispose() => _root.Delete(recursive: true);

    private void Write(string path, string text)
    {
        var file = new FileInfo(Path.Combine(_root.FullName, path));
        file.Directory!.Create();
        File.WriteAllText(file.FullName, text + "\n");
    }

    private void AddDevice(string number, string folder, string file, string text)
    {
        Write($"sys/devices/{folder}/{file}", text);
        var links = _root.CreateSubdirectory("sys/dev/block");
        Directory.CreateSymbolicLink(Path.Combine(links.FullName, number), $"../../devices/{folder}");
    }
}
