using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.Testing;

/// <summary>The built <c>rondo up</c> on free ports, watching a folder of its own.</summary>
internal sealed class LocalCluster : IAsyncDisposable
{
    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory("rondo-test-");
    private readonly ConcurrentQueue<string> _output = [];
    private Process? _up;

    public LocalCluster() => Folder = _root.CreateSubdirectory("work").FullName;

    /// <summary>The folder that <c>rondo up</c> is given. Media files put here become objects.</summary>
    public string Folder { get; }

    /// <summary>A folder for files that <c>rondo up</c> should not see.</summary>
    public string Aside => _root.CreateSubdirectory("aside").FullName;

    public string Data => Path.Combine(_root.FullName, "data");

    /// <summary>Called with the process id of <c>rondo up</c>, before that has started any node.</summary>
    public Action<int>? Launched { get; set; }

    /// <summary>Variables for <c>rondo up</c> and its nodes.</summary>
    public Dictionary<string, string> Environment { get; } = [];

    public int Port { get; private set; }

    public Uri Viewer => new($"http://127.0.0.1:{Port}");

    public Uri Admin => new($"http://127.0.0.1:{Port + 1}");

    public string Token => File.ReadAllText(Path.Combine(Data, "admin-token")).Trim();

    /// <summary>Sends the admin token with each request to an API.</summary>
    public HttpClient Http => field ??= new(new WithToken(this));

    /// <summary>All that <c>rondo up</c> has printed since it was last started.</summary>
    public string Output => string.Join('\n', _output);

    /// <summary>Returns once every node is ready. Objects may still be ingesting.</summary>
    public static async Task<LocalCluster> StartAsync(string manifest, params string[] flags)
    {
        var cluster = new LocalCluster();
        try
        {
            cluster.Apply(manifest);
            await cluster.UpAsync(flags);
            return cluster;
        }
        catch
        {
            await cluster.DisposeAsync();
            throw;
        }
    }

    public static bool IsComplete(MediaObjectStatus? status) =>
        status?.Phase == ObjectPhase.Ready && status.Conditions.Any(condition => condition is { Type: "Complete", Status: "True" });

    /// <summary>Replaces the manifest, which a running cluster notices by itself.</summary>
    public void Apply(string manifest)
    {
        File.WriteAllText(Path.Combine(Aside, "manifest.yaml"), manifest);
        File.Move(Path.Combine(Aside, "manifest.yaml"), Path.Combine(Folder, "manifest.yaml"), overwrite: true);
    }

    /// <summary>Starts <c>rondo up</c>, again after a stop, and waits until every node is ready.</summary>
    public async Task UpAsync(params string[] flags)
    {
        do
        {
            // Below the range that the kernel hands out, so only another test can have taken it.
            Launch(Random.Shared.Next(10_000, 16_000) * 2, flags);
            await Wait.ForAsync(IsUpAsync, up => up || _up!.HasExited, _ => Diagnosis());
            await (_up!.HasExited ? _up.WaitForExitAsync() : Task.CompletedTask);
        }
        while (_up.HasExited && Output.Contains("Choose another with --port", StringComparison.Ordinal));

        if (_up.HasExited)
        {
            throw new InvalidOperationException($"rondo up ended. {Diagnosis()}");
        }
    }

    /// <summary>Stops <c>rondo up</c> and starts it again at the same address.</summary>
    /// <param name="meanwhile">What to do while it is down.</param>
    public async Task RestartAsync(Func<Task> meanwhile, string signal = "TERM")
    {
        await StopAsync(signal);
        await meanwhile();
        Launch(Port, []);
        await Wait.ForAsync(IsUpAsync, up => up, _ => Diagnosis());
    }

    /// <summary>Signals <c>rondo up</c> alone, and answers with its exit code.</summary>
    public async Task<int> StopAsync(string signal = "TERM")
    {
        await SignalAsync(_up!.Id, signal);
        await _up.WaitForExitAsync().WaitAsync(Wait.Limit);
        return _up.ExitCode;
    }

    /// <summary>As <c>rondo add</c> does. Returns once the object is Complete.</summary>
    public async Task AddAsync(string name, string source)
    {
        using var manifest = new StringContent(Manifests.Object(name, source));
        (await Http.PostAsync(new Uri(Admin, "/api/objects"), manifest)).EnsureSuccessStatusCode().Dispose();
        await WaitForAsync(name);
    }

    public string PlayUrl(string name, string query = "") => $"{Viewer}play/{name}/master.m3u8{(query == "" ? "" : "?")}{query}";

    public string VodUrl(string name) => $"{Viewer}vod/{name}/master.m3u8";

    /// <summary>Null when there is no such object.</summary>
    public async Task<MediaObjectStatus?> StatusAsync(string name)
    {
        using var response = await Http.GetAsync(new Uri(Admin, $"/api/objects/{name}"));
        var body = await response.Content.ReadAsStringAsync();
        return response.StatusCode switch
        {
            HttpStatusCode.OK => ApiJson.Read<MediaObject>(body).Status,
            HttpStatusCode.NotFound => null,
            var other => throw new InvalidOperationException($"{name} got {other}: {body}\n{Diagnosis()}"),
        };
    }

    /// <summary>Until it is Ready and Complete.</summary>
    public Task<MediaObjectStatus> WaitForAsync(string name) => WaitForAsync(name, IsComplete);

    public Task<MediaObjectStatus> WaitForAsync(string name, ObjectPhase phase) => WaitForAsync(name, status => status.Phase == phase);

    public async Task<MediaObjectStatus> WaitForAsync(string name, Func<MediaObjectStatus, bool> good) =>
        (await Wait.ForAsync(
            () => StatusAsync(name),
            status => status is not null && good(status),
            status => $"{ApiJson.Write(status)}\n{Diagnosis()}",
            name))!;

    /// <summary>Waits until this many objects are Complete or Failed. Ingests queue, so the time limit applies to each in turn.</summary>
    public async Task WaitForIngestsAsync(int objects)
    {
        async Task<int> CountDoneAsync()
        {
            var list = JsonNode.Parse(await Http.GetStringAsync(new Uri(Admin, "/api/objects")))!;
            return list["items"]!.AsArray()
                .Select(item => ApiJson.Read<MediaObject>(item!.ToJsonString()).Status)
                .Count(status => IsComplete(status) || status?.Phase == ObjectPhase.Failed);
        }

        for (var done = 1; done <= objects; done++)
        {
            await Wait.ForAsync(CountDoneAsync, count => count >= done, _ => Diagnosis());
        }
    }

    /// <summary>The answer to <c>/api/cluster</c>.</summary>
    public async Task<JsonNode> DescribeAsync() => JsonNode.Parse(await Http.GetStringAsync(new Uri(Admin, "/api/cluster")))!;

    public async Task<List<JsonNode>> NodesAsync() => [.. (await DescribeAsync())["nodes"]!.AsArray().OfType<JsonNode>()];

    public async Task<JsonNode> NodeAsync(string name) => (await NodesAsync()).Single(node => (string?)node["name"] == name);

    public Task WaitForNodeAsync(string name, bool ready = true) =>
        Wait.ForAsync(() => NodeAsync(name), node => (bool)node["ready"]! == ready, _ => Diagnosis());

    /// <summary>Of all nodes, each sample with a <c>node</c> label.</summary>
    public async Task<MetricsPage> MetricsAsync() => new(await Http.GetStringAsync(new Uri(Admin, "/metrics")));

    /// <summary>A scrape that no node is missing from, so that its sums can be compared with another's.</summary>
    public Task<MetricsPage> WholeMetricsAsync() =>
        Wait.ForAsync(MetricsAsync, page => page.Values("rondo_node_scraped").All(scraped => scraped == 1), _ => Diagnosis());

    /// <summary>Returns once the process is gone. It is started again unless the cluster has <c>--no-restart</c>.</summary>
    public async Task KillAsync(string node)
    {
        var pid = await SignalAsync(node, "KILL");
        await Wait.ForAsync(() => NodeAsync(node), seen => (int?)seen["pid"] != pid);
    }

    public Task FreezeAsync(string node) => SignalAsync(node, "STOP");

    public Task ThawAsync(string node) => SignalAsync(node, "CONT");

    /// <summary>Stands for an operator that is down.</summary>
    public async Task WhileControlIsFrozenAsync(Func<Task> meanwhile)
    {
        await SignalAsync(_up!.Id, "STOP");
        try
        {
            await meanwhile();
        }
        finally
        {
            await SignalAsync(_up.Id, "CONT");
        }
    }

    /// <summary>The pack files on a node's disk, of one object or of all.</summary>
    public List<FileInfo> Packs(string node, string name = "")
    {
        try
        {
            var folder = new DirectoryInfo(Path.Combine(Data, node, "storage", "packs", name));
            return [.. folder.EnumerateFiles("*", SearchOption.AllDirectories)];
        }
        catch (DirectoryNotFoundException)
        {
            return [];
        }
    }

    /// <summary>What <c>rondo up</c> printed and the end of each log, for a failure's message.</summary>
    public string Diagnosis()
    {
        return string.Join('\n', Logs().Order().SelectMany(log =>
            File.ReadLines(log).TakeLast(8).Prepend($"--- {Path.GetFileName(log)}")).Prepend(Output));
    }

    public async ValueTask DisposeAsync()
    {
        if (_up is { HasExited: false })
        {
            await StopAsync();
        }

        // A node that crashes is started again, so a test would otherwise see no more than a broken connection, if that.
        static bool IsCrash(string line) =>
            line.Contains("fault of its own", StringComparison.Ordinal) || line.StartsWith("Unhandled exception", StringComparison.Ordinal);

        var crash = Logs().SelectMany(log => File.ReadLines(log).SkipWhile(line => !IsCrash(line)).Take(20)).ToList();
        _up?.Dispose();
        Http.Dispose();
        _root.Delete(recursive: true);
        if (crash.Count > 0)
        {
            throw new InvalidOperationException(string.Join('\n', crash));
        }
    }

    private string[] Logs() => Directory.Exists(Path.Combine(Data, "logs")) ? Directory.GetFiles(Path.Combine(Data, "logs")) : [];

    private static async Task SignalAsync(int pid, string signal) =>
        (await Programs.RunAsync("sh", "-c", $"kill -s {signal} {pid}")).Checked();

    private async Task<int> SignalAsync(string node, string signal)
    {
        var pid = (int)(await NodeAsync(node))["pid"]!;
        await SignalAsync(pid, signal);
        return pid;
    }

    private void Launch(int port, string[] flags)
    {
        Port = port;
        _output.Clear();
        _up?.Dispose();
        var start = Programs.Rondo(["up", Folder, "--data", Data, "--port", port.ToString(CultureInfo.InvariantCulture), .. flags]);
        foreach (var (name, value) in Environment)
        {
            start.Environment[name] = value;
        }

        _up = Process.Start(start)!;
        Launched?.Invoke(_up.Id);
        _up.OutputDataReceived += (_, line) => _output.Enqueue(line.Data ?? "");
        _up.ErrorDataReceived += (_, line) => _output.Enqueue(line.Data ?? "");
        _up.BeginOutputReadLine();
        _up.BeginErrorReadLine();
    }

    private async Task<bool> IsUpAsync() =>
        Output.Contains("The cluster is ready", StringComparison.Ordinal)
            && (await NodesAsync()).TrueForAll(node => (bool)node["ready"]!);

    private sealed class WithToken(LocalCluster cluster) : DelegatingHandler(new SocketsHttpHandler { UseProxy = false })
    {
        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            if (request.RequestUri!.AbsolutePath.StartsWith("/api/", StringComparison.Ordinal))
            {
                request.Headers.Authorization ??= new("Bearer", cluster.Token);
            }

            return base.SendAsync(request, cancellationToken);
        }
    }
}
