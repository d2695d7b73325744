using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Contract;

namespace Rondo.Kubernetes.Tests.Harness;

/// <summary>A small MediaCluster that signs and takes uploads, reached as <c>rondo console</c> reaches it.</summary>
internal sealed class KubernetesLibrary(Origin origin, string name) : ILibraryHost, IAsyncDisposable
{
    private Process _forward = null!;

    public AdminApi Api { get; private set; } = null!;

    public string InnerViewerUrl => $"http://{name}:8080";

    private Space Space => origin.Space;

    /// <param name="more">A line of the spec.</param>
    public static async Task<KubernetesLibrary> StartAsync(Origin origin, string name, string more = "")
    {
        var library = new KubernetesLibrary(origin, name);
        await origin.Space.ApplyAsync($$"""
            {apiVersion: v1, kind: Secret, metadata: {name: library-keys}, stringData: {a: {{LibraryContract.SigningKey}} } }
            ---
            apiVersion: rondo.media/v1alpha1
            kind: MediaCluster
            metadata: {name: {{name}} }
            spec:
              storage: {replicas: 1, size: 1Gi, claimRetention: Delete, disk: {bandwidth: 50M, iops: 1000} }
              interface: {replicas: 1, serving: {buffer: 64Mi} }
              cache: {policy: None}
              playback: {signing: {secretName: library-keys} }
              api: {uploads: {size: 1Gi} }
              {{more}}
            """);
        await origin.Space.UntilAsync<MediaCluster>(
            name, cluster => cluster.Status?.Conditions.Holds("Ready") == true, $"{name} to be Ready");
        await library.ConnectAsync();
        return library;
    }

    public async Task<byte[]> ClipAsync(int seconds)
    {
        await origin.DrawAsync($"clip-{seconds}.mp4", $"-f lavfi -i testsrc=size=160x90:rate=5 -t {seconds} -g 10");
        return Convert.FromBase64String((await origin.ShellAsync($"base64 /sources/clip-{seconds}.mp4")).Checked);
    }

    public async Task KeepDeletedAsync(bool keeps)
    {
        await Space.PatchAsync($"mediacluster/{name}", $"spec: {{deletion: {{keepDeleted: {(keeps ? "true" : "false")} }} }}");
        await Wait.UntilAsync(
            async () => (bool)(await Api.CallAsync("GET", "cluster")).Json["spec"]!["deletion"]!["keepDeleted"]! == keeps, "the setting");
    }

    /// <summary>The cluster goes first, so that its objects go without a deletion from its bucket, as in a disaster.</summary>
    public async ValueTask DisposeAsync()
    {
        Api.Dispose();
        _forward.Kill();
        _forward.Dispose();
        await Space.KubectlAsync($"delete mediacluster/{name} --cascade=foreground");
        var objects = (await Space.ListAsync<MediaObject>()).Where(one => one.Spec.Cluster == name)
            .Select(one => $"mediaobject/{one.Name()}");
        string[] claims = [$"persistentvolumeclaim/data-{name}-uploads-0", $"persistentvolumeclaim/data-{name}-records-0"];
        await Space.KubectlAsync($"delete {string.Join(' ', claims.Concat(objects))}");
    }

    private async Task ConnectAsync()
    {
        _forward = Process.Start(new ProcessStartInfo("kubectl", $"-n {Space.Name} port-forward pod/{name}-interface-0 :8081")
        {
            RedirectStandardOutput = true,
        })!;
        var port = Regex.Match(await _forward.StandardOutput.ReadLineAsync() ?? "", @":(\d+) ").Groups[1];
        _ = _forward.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        var secret = await Space.GetAsync<V1Secret>($"{name}-admin-token");
        Api = new(new($"http://127.0.0.1:{port}/"), Encoding.UTF8.GetString(secret!.Data["token"]));
        await Api.StatusAsync("HEAD", $"uploads/{new string('0', 32)}", 404);
    }
}
