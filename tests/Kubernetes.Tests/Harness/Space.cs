using System.Globalization;
using System.Text;
using k8s;
using Rondo.Api.Manifests;
using Rondo.Operator.Runtime;

namespace Rondo.Kubernetes.Tests.Harness;

/// <summary>A namespace of the tests' own. Changes go through kubectl, as a user's would; reads go straight to the API.</summary>
internal sealed class Space(KubeClient client, string name)
{
    public string Name { get; } = name;

    public KubeClient Client { get; } = client;

    /// <summary>Every pod in it has to meet the restricted Pod Security level.</summary>
    public Task CreateAsync() => ApplyAsync($$"""
        apiVersion: v1
        kind: Namespace
        metadata:
          name: {{Name}}
          labels: {pod-security.kubernetes.io/enforce: restricted}
        """);

    public Task<ToolResult> TryAsync(IEnumerable<string> arguments, byte[]? input = null) =>
        Tool.RunAsync("kubectl", ["--namespace", Name, .. arguments], input);

    public async Task<string> KubectlAsync(string arguments) => (await TryAsync(arguments.Split(' '))).Checked;

    public async Task<string> ApplyAsync(string manifest) =>
        (await TryAsync(["apply", "-f", "-"], Encoding.UTF8.GetBytes(manifest))).Checked;

    public async Task<string> PatchAsync(string resource, string yaml) =>
        (await TryAsync(
            ["patch", resource, "--type=merge", "-p", YamlDocuments.Parse(yaml).Single().Root!.ToJsonString()])).Checked;

    public Task<T?> GetAsync<T>(string resource) where T : class, IKubernetesObject<V1ObjectMeta> =>
        Client.GetAsync<T>(new(Name, resource), default);

    public async Task<IReadOnlyList<T>> ListAsync<T>(string selector = "") where T : class, IKubernetesObject<V1ObjectMeta>
    {
        var list = await Client.ReadAsync($"{Entity<T>.Path(Name)}?labelSelector={Uri.EscapeDataString(selector)}", default);
        return [.. list.GetProperty("items").EnumerateArray().Select(Entity<T>.Read)];
    }

    /// <summary>Waits for a resource to pass a test, and shows it if it never does.</summary>
    public async Task<T> UntilAsync<T>(string resource, Func<T, bool> test, string what)
        where T : class, IKubernetesObject<V1ObjectMeta>
    {
        T? last = null;
        await Wait.UntilAsync(async () => (last = await GetAsync<T>(resource)) is not null && test(last), what,
            () => last is null ? "absent" : Entity<T>.Write(last));
        return last!;
    }

    /// <summary>The sum of a pod's samples whose name and labels start with <paramref name="prefix"/>.</summary>
    public async Task<double> MetricAsync(string pod, string prefix)
    {
        using var answer = await Client.OpenAsync(
            HttpMethod.Get, $"api/v1/namespaces/{Name}/pods/{pod}:8081/proxy/metrics", null, default);
        return (await answer.Content.ReadAsStringAsync()).Split('\n')
            .Where(line => line.StartsWith(prefix, StringComparison.Ordinal))
            .Sum(line => double.Parse(line[(line.LastIndexOf(' ') + 1)..], CultureInfo.InvariantCulture));
    }
}

internal static class Wait
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromMinutes(4);

    public static async Task UntilAsync(Func<Task<bool>> test, string what, Func<string>? state = null)
    {
        for (var deadline = DateTime.UtcNow + CallTimeout; !await test(); await Task.Delay(500))
        {
            Assert.True(DateTime.UtcNow < deadline, $"Gave up waiting for {what}. {state?.Invoke()}");
        }
    }

    public static V1Condition? Condition(this IEnumerable<V1Condition>? conditions, string type) =>
        conditions?.FirstOrDefault(condition => condition.Type == type);

    public static bool Holds(this IEnumerable<V1Condition>? conditions, string type) =>
        conditions.Condition(type)?.Status == "True";

    public static bool IsReady(this V1Pod pod) =>
        pod.DeletionTimestamp() is null
            && pod.Status?.Conditions?.Any(condition => condition is { Type: "Ready", Status: "True" }) == true;
}
