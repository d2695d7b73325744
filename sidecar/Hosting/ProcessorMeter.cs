using System.Globalization;
using System.Runtime;
using Rondo.Core.Admission;

namespace Rondo.Sidecar.Hosting;

/// <summary>Reads what Linux counts of the host's processors and of the process's control group, in version 1 or 2.</summary>
/// <param name="root">Where /proc and /sys are.</param>
internal sealed class ProcessorMeter(string root = "/")
{
    private const double TicksPerSecond = 100;
    private const double MicrosecondsPerSecond = 1e6;
    private const double NanosecondsPerSecond = 1e9;

    /// <summary>A quota can be changed and a process moved, so they are looked for again after this many readings.</summary>
    private const int ReadingsPerSearch = 5;

    private (Group Group, double Cores)? _quota;
    private int _readings;

    public ProcessorReading? Read()
    {
        if (_readings % ReadingsPerSearch == 0)
        {
            _quota = FindTightestQuota();
        }

        _readings++;
        return new(Environment.CpuUsage.TotalTime.TotalSeconds, ReadHost(), _quota is var (group, cores) ? group.Read(cores) : null)
        {
            CompilingSeconds = JitInfo.GetCompilationTime().TotalSeconds,
        };
    }

    private static double? NumberIn(string? text) => double.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null;

    private ProcessorPool ReadHost()
    {
        const int Idle = 4;
        const int WaitingForDisks = 5;
        const int Stolen = 8;
        var lines = SystemFiles.TryRead(Path.Combine(root, "proc/stat"))?.Split('\n') ?? [];
        var cores = lines.Count(line => line.StartsWith("cpu", StringComparison.Ordinal)) - 1;
        if (cores < 1)
        {
            return new(Environment.ProcessorCount, UsedSeconds: null);
        }

        var fields = lines[0].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var busy = fields.Where((_, column) => column is > 0 and <= Stolen and not (Idle or WaitingForDisks)).Sum(NumberIn);
        return new(cores, busy / TicksPerSecond);
    }

    /// <summary>Of the process's group and all above it. A container may see its own group at the top, whatever its path.</summary>
    private (Group, double)? FindTightestQuota()
    {
        var mounts = Path.Combine(root, "sys/fs/cgroup");
        var lines = SystemFiles.TryRead(Path.Combine(root, "proc/self/cgroup"))?.Split('\n').Select(line => line.Split(':', 3)).ToArray();
        string? PathOf(string controller) => lines?.FirstOrDefault(line => line.Length == 3 && line[1].Split(',').Contains(controller))?[2];

        var isVersion1 = PathOf("cpu") is not null;
        var isCounted = !isVersion1 || PathOf("cpuacct") == PathOf("cpu");
        (Group, double Cores)? tightest = null;
        for (var path = PathOf("cpu") ?? PathOf(""); path is not null; path = Path.GetDirectoryName(path))
        {
            var group = isVersion1
                ? new Group($"{mounts}/cpu{path}", isCounted ? $"{mounts}/cpuacct{path}" : null)
                : new Group(mounts + path, UsageFolder: null);
            if (group.QuotaCores() is { } cores && !(tightest?.Cores <= cores))
            {
                tightest = (group, cores);
            }
        }

        return tightest;
    }

    /// <param name="UsageFolder">Version 1 counts a group's use in a folder of its own.</param>
    private sealed record Group(string Folder, string? UsageFolder)
    {
        public double? QuotaCores()
        {
            var quota = Text("cpu.max")?.Split(' ') ?? [Text("cpu.cfs_quota_us") ?? "", Text("cpu.cfs_period_us") ?? ""];
            return NumberIn(quota[0]) / NumberIn(quota[^1]) is > 0 and var cores ? cores : null;
        }

        public ProcessorPool Read(double cores)
        {
            var counts = (Text("cpu.stat") ?? "").Split('\n').Select(line => line.Split(' ')).ToLookup(line => line[0], line => line[^1]);
            double? Count(string name) => NumberIn(counts[name].FirstOrDefault());

            var used = UsageFolder is null
                ? Count("usage_usec") / MicrosecondsPerSecond
                : NumberIn(SystemFiles.TryRead(Path.Combine(UsageFolder, "cpuacct.usage"))) / NanosecondsPerSecond;
            return new(cores, used, (long)(Count("nr_periods") ?? 0), (long)(Count("nr_throttled") ?? 0));
        }

        private string? Text(string file) => SystemFiles.TryRead(Path.Combine(Folder, file));
    }
}
