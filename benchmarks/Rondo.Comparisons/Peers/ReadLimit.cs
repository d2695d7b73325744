using Rondo.Cli.Load;

namespace Rondo.Comparisons.Peers;

/// <summary>A control group whose processes, together, can read only so fast from the device of a folder. Needs root.</summary>
internal sealed class ReadLimit : IDisposable
{
    private const double LeastReadShare = 0.95;

    private readonly ControlGroup _group = new("blkio");
    private readonly string _device;

    private ReadLimit(string device) => _device = device;

    /// <param name="bytesPerSecond">Null for no limit.</param>
    public static async Task<ReadLimit> CreateAsync(string folder, long? bytesPerSecond, long? readsPerSecond = null)
    {
        // Limits are set on a whole disk, not on one of its partitions.
        var device = (await Programs.RunAsync("findmnt", "-no", "MAJ:MIN", "--target", folder)).Checked().Trim();
        if (File.Exists($"/sys/dev/block/{device}/partition"))
        {
            device = (await Programs.RunAsync("cat", $"/sys/dev/block/{device}/../dev")).Checked().Trim();
        }

        var limit = new ReadLimit(device);
        limit.Set("bps", bytesPerSecond);
        limit.Set("iops", readsPerSecond);
        return limit;
    }

    /// <summary>Runs a crowd, and throws if the origin got round the limit.</summary>
    public async Task<CrowdReport> CheckAsync(Func<Task<CrowdReport>> play)
    {
        var before = BytesRead();
        var report = await play();
        var read = BytesRead() - before;
        return read >= LeastReadShare * report.Bytes
            ? report
            : throw new InvalidOperationException($"The origin sent {report.Bytes} bytes, and read only {read} under the limit.");
    }

    public void Add(int pid) => _group.Add(pid);

    public async Task AddAsync(LocalCluster cluster) => (await cluster.NodesAsync()).ForEach(node => Add((int)node["pid"]!));

    public void Dispose()
    {
        // Reads that are being held back would otherwise wait out their time.
        Set("bps", null);
        _group.Dispose();
    }

    private void Set(string unit, long? limit)
    {
        if (ControlGroup.IsVersion1)
        {
            _group.Write($"blkio.throttle.read_{unit}_device", $"{_device} {limit ?? 0}");
        }
        else
        {
            _group.Write("io.max", $"{_device} r{unit}={limit?.ToString() ?? "max"}");
        }
    }

    private long BytesRead() => ControlGroup.IsVersion1
        ? _group.Read("blkio.throttle.io_service_bytes").Split('\n')
            .Select(line => line.Split(' '))
            .Where(words => words is [_, "Read", _])
            .Sum(words => long.Parse(words[2]))
        : _group.Read("io.stat").Split(' ')
            .Where(word => word.StartsWith("rbytes=", StringComparison.Ordinal))
            .Sum(word => long.Parse(word["rbytes=".Length..]));
}
