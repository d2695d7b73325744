namespace Rondo.Comparisons.Peers;

/// <summary>A control group whose processes, together, can read only so fast from the device of a folder. Needs root.</summary>
internal sealed class ReadLimit : IDisposable
{
    private const string Version1 = "/sys/fs/cgroup/blkio";
    private const string Version2 = "/sys/fs/cgroup";

    private readonly string _root = Directory.Exists(Version1) ? Version1 : Version2;
    private readonly string _group;

    private ReadLimit() => _group = Directory.CreateDirectory(Path.Combine(_root, $"rondo-bench-{Environment.ProcessId}")).FullName;

    public static async Task<ReadLimit> CreateAsync(string folder, long bytesPerSecond)
    {
        // Limits are set on a whole disk, not on one of its partitions.
        var device = (await Programs.RunAsync("findmnt", "-no", "MAJ:MIN", "--target", folder)).Checked().Trim();
        if (File.Exists($"/sys/dev/block/{device}/partition"))
        {
            device = (await Programs.RunAsync("cat", $"/sys/dev/block/{device}/../dev")).Checked().Trim();
        }

        var limit = new ReadLimit();
        var (file, rule) = limit._root == Version1 ? ("blkio.throttle.read_bps_device", $"{bytesPerSecond}")
            : ("io.max", $"rbps={bytesPerSecond}");
        await File.WriteAllTextAsync(Path.Combine(limit._group, file), $"{device} {rule}");
        return limit;
    }

    /// <summary>What the device has given the group's processes so far.</summary>
    public long BytesRead() => _root == Version1
        ? File.ReadLines(Path.Combine(_group, "blkio.throttle.io_service_bytes"))
            .Select(line => line.Split(' '))
            .Where(words => words is [_, "Read", _])
            .Sum(words => long.Parse(words[2]))
        : File.ReadAllText(Path.Combine(_group, "io.stat"))
            .Split(' ')
            .Where(word => word.StartsWith("rbytes=", StringComparison.Ordinal))
            .Sum(word => long.Parse(word["rbytes=".Length..]));

    public void Add(int pid) => File.WriteAllText(Path.Combine(_group, "cgroup.procs"), $"{pid}");

    public async Task AddAsync(LocalCluster cluster) => (await cluster.NodesAsync()).ForEach(node => Add((int)node["pid"]!));

    public void Dispose()
    {
        foreach (var pid in File.ReadAllLines(Path.Combine(_group, "cgroup.procs")))
        {
            File.WriteAllText(Path.Combine(_root, "cgroup.procs"), pid);
        }

        Directory.Delete(_group);
    }
}
