using Rondo.Api;
using Rondo.Cli.Load;

namespace Rondo.Comparisons.Peers;

/// <summary>A network namespace for viewers, behind one link that the kernel limits. It needs root.</summary>
internal sealed class FarSite : IAsyncDisposable
{
    /// <summary>From the range that is set aside for benchmarks.</summary>
    public const string Server = "198.18.0.1";

    private readonly string _name = $"rondo{Environment.ProcessId}";

    public static async Task<FarSite> CreateAsync(long bytesPerSecond)
    {
        var site = new FarSite();
        var name = site._name;
        await ShellAsync($"""
            ip netns add {name}
            ip link add {name}a type veth peer name {name}b netns {name}
            ip addr add {Server}/24 dev {name}a
            ip link set {name}a up
            ip -n {name} addr add 198.18.0.2/24 dev {name}b
            ip -n {name} link set {name}b up
            tc qdisc add dev {name}a root tbf rate {8 * bytesPerSecond} burst 256k latency 50ms
            """);
        return site;
    }

    public Task UseAsync(string congestionControl) => ShellAsync($"ip route change 198.18.0.0/24 dev {_name}a congctl {congestionControl}");

    public async Task<CrowdReport> PlayAsync(string url, params string[] flags)
    {
        var load = Programs.Rondo(["load", url, "--json", .. flags]);
        var result = await Programs.RunAsync("ip", ["netns", "exec", _name, load.FileName, .. load.ArgumentList]);
        return ApiJson.Read<CrowdReport>(result.Output);
    }

    public async ValueTask DisposeAsync() => await ShellAsync($"ip link del {_name}a; ip netns del {_name}");

    private static async Task ShellAsync(string script) => (await Programs.RunAsync("sh", "-ec", script)).Checked();
}
