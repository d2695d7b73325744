using System.Globalization;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Kubernetes.Tests.Harness;

/// <summary>A MediaCluster with one long title, and a pod beside it that holds the sources and plays the viewers.</summary>
internal sealed class Origin(Space space)
{
    public const string Resource = "mediacluster/main";
    public const string Title = "long";

    // With no cache, every chunk that a viewer gets is read from a storage node.
    public const string Manifest = """
        apiVersion: rondo.media/v1alpha1
        kind: MediaCluster
        metadata: {name: main}
        spec:
          storage: {replicas: 3, size: 1Gi, disk: {bandwidth: 50M, iops: 1000}}
          interface: {replicas: 2, serving: {buffer: 128Mi}}
          layout: {rebalance: Automatic}
          admission: {failuresToTolerate: 1}
          cache: {policy: None}
          ingress: {host: video.example.org, className: absent}
          networkPolicy: {}
        """;

    public Space Space { get; } = space;

    public static async Task<Origin> StartAsync(Space space)
    {
        var origin = new Origin(space);
        await space.ApplyAsync($$"""
            {{Manifest}}
            ---
            apiVersion: v1
            kind: PersistentVolumeClaim
            metadata: {name: sources}
            spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi} } }
            ---
            apiVersion: v1
            kind: Pod
            metadata: {name: tools}
            spec:
              terminationGracePeriodSeconds: 1
              securityContext: {runAsNonRoot: true, fsGroup: 1654, seccompProfile: {type: RuntimeDefault} }
              containers:
                - name: tools
                  image: {{Installation.Image}}
                  imagePullPolicy: IfNotPresent
                  command: [sleep, "86400"]
                  securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]} }
                  volumeMounts: [{name: sources, mountPath: /sources}]
              volumes: [{name: sources, persistentVolumeClaim: {claimName: sources} }]
            """);
        await space.UntilAsync<V1Pod>("tools", pod => pod.IsReady(), "the tools pod");
        await origin.DrawAsync($"{Title}.mp4", "-f lavfi -i testsrc=size=160x90:rate=5 -t 600 -preset ultrafast -g 10");
        await origin.AddAsync(Title);
        await origin.ReadyAsync(Title);
        return origin;
    }

    public static string Url(string title, string host = "main") => $"http://{host}:8080/play/{title}/master.m3u8";

    public Task<ToolResult> ShellAsync(string script, byte[]? input = null) =>
        Space.TryAsync(["exec", input is null ? "--stdin=false" : "--stdin", "tools", "--", "sh", "-c", script], input);

    public async Task DrawAsync(string file, string options) =>
        _ = (await ShellAsync($"ffmpeg -y -v error {options} -c:v libx264 -pix_fmt yuv420p /sources/{file}")).Checked;

    /// <summary>The checksum of each decoded picture of a file or URL.</summary>
    public async Task<string[]> FramesAsync(string input) =>
    [
        .. (await ShellAsync($"ffmpeg -v error -i {input} -map 0:v:0 -fps_mode passthrough -f framemd5 -")).Checked
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Where(line => line[0] != '#').Select(line => line.Split(',')[^1].Trim()),
    ];

    public Task AddAsync(string name, string? source = null) => Space.ApplyAsync($$"""
        apiVersion: rondo.media/v1alpha1
        kind: MediaObject
        metadata: {name: {{name}} }
        spec: {cluster: main, source: {{source ?? $"{{claim: {{name: sources, path: {name}.mp4}} }}"}} }
        """);

    public Task<MediaObject> ReadyAsync(string name) => Space.UntilAsync<MediaObject>(
        name, item => item.Status?.Phase == ObjectPhase.Ready && item.Status.Conditions.Holds("UpToDate"), $"{name} to be Ready");

    public Task<MediaCluster> UntilAsync(Func<MediaClusterStatus, bool> test, string what) => Space.UntilAsync<MediaCluster>(
        "main", cluster => cluster.Status is { } status && status.ObservedGeneration == cluster.Generation() && test(status), what);

    public Task<MediaCluster> SteadyAsync() => UntilAsync(
        status => status.Conditions.Holds("Ready") && status.Conditions.Holds("DataWhole") && !status.Conditions.Holds("Progressing"),
        "the cluster to be steady");

    public Task<IReadOnlyList<V1Pod>> PodsAsync(string roles = "storage,interface,manager") =>
        Space.ListAsync<V1Pod>($"rondo.media/cluster=main,rondo.media/role in ({roles})");

    public async Task<double> MetricAsync(string role, string prefix) =>
        (await Task.WhenAll((await PodsAsync(role)).Where(pod => pod.IsReady()).Select(pod => Space.MetricAsync(pod.Name(), prefix)))).Sum();

    /// <summary>The bytes in the files on a storage node's volume.</summary>
    public async Task<long> StoredAsync(int node) =>
        (await Space.KubectlAsync($"exec main-storage-{node} -- find /data -type f -exec stat -c %s {{}} +"))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Sum(size => long.Parse(size, CultureInfo.InvariantCulture));

    public async Task<IReadOnlyList<Corev1Event>> EventsAsync(string reason) =>
        [.. (await Space.ListAsync<Corev1Event>()).Where(happened => happened.Reason == reason && happened.Source?.Component == "rondo-operator")];
}
