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

    private const string SigningKey = "0123456789abcdef";

    public static string? Corpus { get; } = Environment.GetEnvironmentVariable("RONDO_CORPUS") is { Length: > 0 } folder
        ? folder
        : null;

    /// <summary>With a corpus, the tools pod has each of these in pieces: <c>/corpus/TITLE.0</c> and so on.</summary>
    public static IReadOnlyList<string> CorpusTitles { get; } = ["h264-aac-bframes", "h264-aac-camera-30s", "h264-aac-fragmented"];

    public Space Space { get; } = space;

    public static async Task<Origin> StartAsync(Space space)
    {
        var origin = await StartEmptyAsync(space, Installation.Image);
        await origin.DrawAsync($"{Title}.mp4", "-f lavfi -i testsrc=size=160x90:rate=5 -t 600 -preset ultrafast -g 10");
        await origin.AddAsync(Title);
        await origin.ReadyAsync(Title);
        return origin;
    }

    /// <param name="image">For the pod with the tools.</param>
    public static async Task<Origin> StartEmptyAsync(Space space, string image)
    {
        var parts = string.Join(", ", (await UploadCorpusAsync(space)).Select(name => $"{{configMap: {{name: {name}}} }}"));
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
                  image: {{image}}
                  imagePullPolicy: IfNotPresent
                  command: [sleep, "86400"]
                  securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]} }
                  volumeMounts: [{name: sources, mountPath: /sources}, {name: corpus, mountPath: /corpus}]
              volumes:
                - {name: sources, persistentVolumeClaim: {claimName: sources} }
                - {name: corpus, projected: {sources: [{{parts}}]} }
            """);
        await space.UntilAsync<V1Pod>("tools", pod => pod.IsReady(), "the tools pod");
        return new(space);
    }

    public static string Url(string title, string host = "main") => $"http://{host}:8080/play/{title}/master.m3u8";

    public Task<ToolResult> ShellAsync(string script) => Space.TryAsync(["exec", "tools", "--", "sh", "-c", script]);

    public async Task DrawAsync(string file, string options) =>
        _ = (await ShellAsync($"ffmpeg -y -v error {options} -c:v libx264 -pix_fmt yuv420p /sources/{file}")).Checked;

    /// <summary>The checksum of each decoded picture of a file or URL.</summary>
    public async Task<string[]> FramesAsync(string input) =>
    [
        .. (await ShellAsync($"ffmpeg -v error -i {input} -map 0:v:0 -fps_mode passthrough -f framemd5 -")).Checked
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Where(line => line[0] != '#').Select(line => line.Split(',')[^1].Trim()),
    ];

    /// <summary>Has the cluster ask for signatures, which <see cref="SignAsync"/> makes.</summary>
    public async Task RequireSignaturesAsync()
    {
        await Space.KubectlAsync($"create secret generic signing --from-literal=one={SigningKey}");
        await Space.PatchAsync(Resource, "{spec: {playback: {signing: {secretName: signing}}}}");
        await Wait.UntilAsync(async () => !await PlaysAsync(Url(Title)), "signing to be on");
    }

    public async Task<string> SignAsync(string url) =>
        (await ShellAsync($"printf {SigningKey} > /tmp/one; rondo sign {url} --key-file /tmp/one")).Checked.Trim();

    /// <summary>It asks under /vod, so that nothing is reserved.</summary>
    public async Task<bool> PlaysAsync(string url) =>
        (await ShellAsync($"ffprobe -v error {url.Replace("/play/", "/vod/", StringComparison.Ordinal)}")).ExitCode == 0;

    public Task AddAsync(string name, string? source = null) => Space.ApplyAsync($$"""
        apiVersion: rondo.media/v1alpha1
        kind: MediaObject
        metadata: {name: {{name}} }
        spec: {cluster: main, source: {{source ?? $"{{claim: {{name: sources, path: {name}.mp4}} }}"}} }
        """);

    public Task<MediaObject> ReadyAsync(string name) => Space.UntilAsync<MediaObject>(
        name, item => item.Status?.Phase == ObjectPhase.Ready && item.Status.Conditions.Holds("UpToDate")
            && item.Status.Conditions.Holds("Complete"), $"{name} to be Ready and Complete");

    public Task<MediaObject> SpreadAsync(int nodes) => Space.UntilAsync<MediaObject>(
        Title, item => item.Status is { Phase: ObjectPhase.Ready } status && status.Placement!.Nodes.Count == nodes,
        $"the title to be on {nodes} nodes");

    public Task<MediaCluster> UntilAsync(Func<MediaClusterStatus, bool> test, string what) => Space.UntilAsync<MediaCluster>(
        "main", cluster => cluster.Status is { } status && status.ObservedGeneration == cluster.Generation() && test(status), what);

    public Task<MediaCluster> SteadyAsync() => UntilAsync(
        status => status.Conditions.Holds("Ready") && status.Conditions.Holds("DataWhole")
            && !status.Conditions.Holds("Progressing"),
        "the cluster to be steady");

    public Task<IReadOnlyList<V1Pod>> PodsAsync(string roles = "storage,interface,manager") =>
        Space.ListAsync<V1Pod>($"rondo.media/cluster=main,rondo.media/role in ({roles})");

    public async Task<double> MetricAsync(string role, string prefix) =>
        (await Task.WhenAll(
            (await PodsAsync(role)).Where(pod => pod.IsReady()).Select(pod => Space.MetricAsync(pod.Name(), prefix)))).Sum();

    /// <summary>The bytes in the files on a storage node's volume, apart from its copy of the map.</summary>
    public async Task<long> StoredAsync(int node) =>
        (await Space.KubectlAsync($"exec main-storage-{node} -- find /data -type f ! -name cluster.map* -exec stat -c %s {{}} +"))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Sum(size => long.Parse(size, CultureInfo.InvariantCulture));

    public async Task<IReadOnlyList<Corev1Event>> EventsAsync(string reason) =>
        [.. (await Space.ListAsync<Corev1Event>())
            .Where(happened => happened.Reason == reason && happened.Source?.Component == "rondo-operator")];

    // As ConfigMaps, because some runtimes cut the input of kubectl exec short under load.
    private static async Task<List<string>> UploadCorpusAsync(Space space)
    {
        List<string> names = [];
        foreach (var title in Corpus is null ? [] : CorpusTitles)
        {
            foreach (var (index, piece) in (await File.ReadAllBytesAsync(Path.Combine(Corpus!, $"{title}.mp4")))
                .Chunk(900_000).Index())
            {
                names.Add($"{title}.{index}");
                var data = new Dictionary<string, byte[]> { [names[^1]] = piece };
                await space.Client.CreateAsync<V1ConfigMap>(
                    new() { Metadata = new() { Name = names[^1], NamespaceProperty = space.Name }, BinaryData = data }, default);
            }
        }

        return names;
    }
}
