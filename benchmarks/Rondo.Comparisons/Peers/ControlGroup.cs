namespace Rondo.Comparisons.Peers;

/// <summary>A control group of the benchmark's own, in version 1 or 2. Needs root.</summary>
internal sealed class ControlGroup : IDisposable
{
    private const string Mounts = "/sys/fs/cgroup";

    private static int _made;

    private readonly string[] _folders;

    /// <param name="controllers">As version 1 names them. There each may have a tree of its own.</param>
    public ControlGroup(params string[] controllers)
    {
        var roots = IsVersion1 ? controllers.Select(controller => $"{Mounts}/{controller}") : [Mounts];
        var name = $"rondo-bench-{Environment.ProcessId}-{Interlocked.Increment(ref _made)}";
        _folders = [.. roots.Select(root => Directory.CreateDirectory($"{root}/{name}").FullName)];
    }

    public static bool IsVersion1 => Directory.Exists($"{Mounts}/blkio");

    /// <summary>A group whose processes, together, get so much processor time.</summary>
    public static ControlGroup OfCores(double cores)
    {
        const int PeriodMicroseconds = 100_000;
        var quota = (int)(cores * PeriodMicroseconds);
        var group = new ControlGroup("cpu", "cpuacct");
        group.Write(IsVersion1 ? "cpu.cfs_quota_us" : "cpu.max", IsVersion1 ? $"{quota}" : $"{quota} {PeriodMicroseconds}");
        return group;
    }

    public string Read(string file) => File.ReadAllText(Path.Combine(_folders[0], file));

    public void Write(string file, string text) => File.WriteAllText(Path.Combine(_folders[0], file), text);

    /// <summary>The processes that it starts from now on are in the group too.</summary>
    public void Add(int pid)
    {
        foreach (var folder in _folders)
        {
            File.WriteAllText(Path.Combine(folder, "cgroup.procs"), $"{pid}");
        }
    }

    public void Dispose()
    {
        foreach (var folder in _folders.Where(Directory.Exists))
        {
            foreach (var pid in File.ReadAllLines(Path.Combine(folder, "cgroup.procs")))
            {
                File.WriteAllText(Path.Combine(folder, "../cgroup.procs"), pid);
            }

            Directory.Delete(folder);
        }
    }
}
