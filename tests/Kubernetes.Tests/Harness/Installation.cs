using System.Security.Cryptography;
using Prometheus;
using Rondo.Operator.Runtime;

[assembly: AssemblyFixture(typeof(Installation))]
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]

namespace Rondo.Kubernetes.Tests.Harness;

/// <summary>The chart, installed on the cluster of the current kubeconfig and serving only the tests' namespaces.</summary>
public sealed class Installation : IAsyncDisposable
{
    private readonly string _prefix = $"rondo-e2e-{RandomNumberGenerator.GetHexString(5, lowercase: true)}";
    private readonly List<string> _summary = [];
    private k8s.Kubernetes? _kubernetes;
    private Task? _installing;
    private Task<Origin>? _origin;
    private bool _ownsCrds;

    internal static string Image => Environment.GetEnvironmentVariable("RONDO_IMAGE") ?? "";

    internal Space Operator { get; private set; } = null!;

    internal Space Main { get; private set; } = null!;

    /// <summary>For the test that deletes a namespace.</summary>
    internal Space Doomed { get; private set; } = null!;

    internal Task InstalledAsync()
    {
        Assert.SkipWhen(Image.Length == 0, "Set RONDO_IMAGE to an image that the cluster of the current kubeconfig can run.");
        return _installing ??= InstallAsync();
    }

    /// <summary>The cluster that the tests share, at rest. Each test leaves it as it found it.</summary>
    internal async Task<Origin> OriginAsync()
    {
        await InstalledAsync();
        var origin = await (_origin ??= Origin.StartAsync(Main));
        await origin.SteadyAsync();
        return origin;
    }

    internal void Report(string line) => _summary.Add(line);

    internal async Task<string> HelmAsync(string verb, string image, params string[] settings)
    {
        // The chart puts a Role in it, and an earlier test may have deleted it.
        await Doomed.CreateAsync();
        var chart = verb == "install" && Environment.GetEnvironmentVariable("RONDO_FIRST_CHART") is { Length: > 0 } first
            ? first
            : "charts/rondo";
        var split = image.LastIndexOf(':');
        string[] all =
        [
            $"image.repository={image[..split]}", $"crds.install={_ownsCrds}", $"watchNamespaces={{{Main.Name},{Doomed.Name}}}",
            .. settings,
        ];
        return (await Tool.RunAsync("helm",
        [
            verb, "rondo", chart, "--namespace", Operator.Name, "--wait", "--set-string",
            $"image.tag={image[(split + 1)..]}",
            .. all.Select(setting => $"--set={setting}"),
        ])).Checked;
    }

    internal async Task<string> OperatorPodAsync()
    {
        V1Pod? leader = null;
        await Wait.UntilAsync(
            async () => (await Operator.GetAsync<V1Lease>("rondo-operator"))?.Spec.HolderIdentity is { Length: > 0 } holder
                && (leader = await Operator.GetAsync<V1Pod>(holder))?.IsReady() == true,
            "an operator to lead");
        return leader.Name();
    }

    /// <summary>Deletes the operator's pod with no grace period, which also ends its access to the API server.</summary>
    internal Task KillOperatorAsync(string pod) => Operator.KubectlAsync($"delete pod {pod} --force --grace-period=0");

    public async ValueTask DisposeAsync()
    {
        if (_kubernetes is null)
        {
            return;
        }

        Console.WriteLine("\nSummary of the run:");
        _summary.ForEach(line => Console.WriteLine($"- {line}"));
        if (Environment.GetEnvironmentVariable("RONDO_KEEP") is null or "")
        {
            await UninstallAsync();
        }

        _kubernetes.Dispose();
    }

    private async Task InstallAsync()
    {
        _kubernetes = new(k8s.KubernetesClientConfiguration.BuildDefaultConfig());
        var metrics = new RuntimeMetrics(Metrics.WithCustomRegistry(Metrics.NewCustomRegistry()));
        var client = new KubeClient(_kubernetes.HttpClient, _kubernetes.BaseUri, _kubernetes.Credentials, metrics);
        Operator = new(client, _prefix);
        Main = new(client, $"{_prefix}-main");
        Doomed = new(client, $"{_prefix}-doomed");
        await Task.WhenAll(Operator.CreateAsync(), Main.CreateAsync());
        _ownsCrds = await Operator.KubectlAsync("get crd mediaclusters.rondo.media --ignore-not-found") == "";
        await HelmAsync("install", Image);
        await Operator.KubectlAsync("wait --for=condition=Established -f crds");
    }

    private async Task UninstallAsync()
    {
        await Operator.KubectlAsync($"delete namespace {Main.Name} {Doomed.Name} --ignore-not-found --timeout=4m");
        _ = (await Tool.RunAsync("helm", ["uninstall", "rondo", "--namespace", Operator.Name])).Checked;
        await Operator.KubectlAsync($"delete namespace {Operator.Name} --wait=false");

        // This also fails unless the CRDs outlived the chart.
        if (await Operator.KubectlAsync("get mediaclusters,mediaobjects --all-namespaces -o name") == "" && _ownsCrds)
        {
            await Operator.KubectlAsync("delete -f crds");
        }
    }
}
