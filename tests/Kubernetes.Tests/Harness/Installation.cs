using System.Security.Cryptography;
using Prometheus;
using Rondo.Operator.Runtime;

[assembly: AssemblyFixture(typeof(Installation))]
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]

namespace Rondo.Kubernetes.Tests.Harness;

/// <summary>The chart, installed on the cluster of the current kubeconfig and serving only the tests' namespaces.</summary>
public sealed class Installation : IAsyncDisposable
{
    internal const string Chart = "charts/rondo";

    private readonly List<string> _summary = [];
    private k8s.Kubernetes? _kubernetes;
    private Task? _installing;
    private Task<Origin>? _origin;
    private bool _isInstalled;
    private bool _ownsCrds;

    internal static string Image => Environment.GetEnvironmentVariable("RONDO_IMAGE") ?? "";

    internal Space Operator { get; private set; } = null!;

    internal Space Main { get; private set; } = null!;

    /// <summary>For the test that deletes a namespace.</summary>
    internal Space Doomed { get; private set; } = null!;

    private static bool Keeps => Environment.GetEnvironmentVariable("RONDO_KEEP") is { Length: > 0 };

    internal static string TagOf(string image) => image[(image.LastIndexOf(':') + 1)..];

    internal Task InstalledAsync()
    {
        SkipWithoutImage();
        return _installing ??= InstallAsync(Chart, Image);
    }

    /// <summary>
    /// Runs a test on another chart and image. A Kubernetes cluster has only one set of CRDs, so the shared installation makes way,
    /// and the next test that needs it installs it anew.
    /// </summary>
    internal async Task WithAnotherAsync(string chart, string image, Func<Task> test)
    {
        SkipWithoutImage();
        await UninstallAsync();
        Assert.SkipWhen(await HasCrdsAsync(), "The cluster has Rondo's CRDs from elsewhere, so those of an earlier release cannot go in.");
        try
        {
            await InstallAsync(chart, image);
            await test();
        }
        finally
        {
            await (Keeps ? Task.CompletedTask : UninstallAsync());
        }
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

    internal async Task UpgradeAsync(string image, string setting)
    {
        // The chart puts a Role in it, and an earlier test may have deleted it.
        await Doomed.CreateAsync();
        await HelmAsync("upgrade", Chart, image, $"--set={setting}");
    }

    /// <summary>Helm's flags for the values that the tests need, apart from the image's tag.</summary>
    internal string[] ValuesFor(string image) =>
    [
        $"--set=image.repository={image[..image.LastIndexOf(':')]}", $"--set=crds.install={_ownsCrds}",
        $"--set=watchNamespaces={{{Main.Name},{Doomed.Name}}}",
    ];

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
        await (Keeps ? Task.CompletedTask : UninstallAsync());
        _kubernetes.Dispose();
    }

    private static void SkipWithoutImage() =>
        Assert.SkipWhen(Image.Length == 0, "Set RONDO_IMAGE to an image that the cluster of the current kubeconfig can run.");

    private static async Task<bool> HasCrdsAsync() =>
        (await Tool.RunAsync("kubectl", ["get", "crd", "mediaclusters.rondo.media", "--ignore-not-found"])).Checked != "";

    private async Task HelmAsync(string verb, string chart, string image, params string[] more) => _ = (await Tool.RunAsync("helm",
    [
        verb, "rondo", chart, "--namespace", Operator.Name, "--wait", $"--set-string=image.tag={TagOf(image)}",
        .. ValuesFor(image), .. more,
    ])).Checked;

    private async Task InstallAsync(string chart, string image)
    {
        _kubernetes ??= new(k8s.KubernetesClientConfiguration.BuildDefaultConfig());
        var metrics = new RuntimeMetrics(Metrics.WithCustomRegistry(Metrics.NewCustomRegistry()));
        var client = new KubeClient(_kubernetes.HttpClient, _kubernetes.BaseUri, _kubernetes.Credentials, metrics);
        var prefix = $"rondo-e2e-{RandomNumberGenerator.GetHexString(5, lowercase: true)}";
        Operator = new(client, prefix);
        Main = new(client, $"{prefix}-main");
        Doomed = new(client, $"{prefix}-doomed");
        _isInstalled = true;
        await Task.WhenAll(Operator.CreateAsync(), Main.CreateAsync(), Doomed.CreateAsync());
        _ownsCrds = !await HasCrdsAsync();
        await HelmAsync("install", chart, image);
        await Operator.KubectlAsync("wait --for=condition=Established -f crds");
    }

    private async Task UninstallAsync()
    {
        if (!_isInstalled)
        {
            return;
        }

        _isInstalled = false;
        _installing = null;
        _origin = null;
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
