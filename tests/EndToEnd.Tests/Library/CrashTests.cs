using System.Collections.Concurrent;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Contract;

namespace Rondo.EndToEnd.Tests.Library;

/// <summary>
/// Clients change a library at random while its disk fills and its process is killed. Each has objects of its own, and so knows what
/// they may be: as last acknowledged, or as its one unanswered request would leave them. All of them also add to one shared counter.
/// </summary>
[Trait("Length", "Long")]
public sealed class CrashTests
{
    private const int Clients = 4;
    private const int NamesEach = 2;
    private const int Rounds = 4;
    private const int RequestsInARound = 80;

    private readonly ConcurrentDictionary<string, HashSet<State?>> _possible = [];
    private readonly ConcurrentDictionary<int, int> _answers = [];
    private (int Acknowledged, int Unanswered) _increments;
    private int _requests;

    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(1, int.TryParse(Environment.GetEnvironmentVariable("RONDO_CRASH_SEEDS"), out var count) ? count : 1)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task Every_acknowledged_change_is_there_and_nothing_else(int seed)
    {
        await using var up = new LocalCluster();
        Directory.CreateDirectory(up.Data);
        var mounted = await Programs.RunAsync("mount", "-t", "tmpfs", "-o", "size=48m", "tmpfs", up.Data);
        Assert.SkipUnless(mounted.ExitCode == 0, "A small file system can be mounted only by root.");
        try
        {
            up.Apply(Manifests.Cluster("cache: {policy: None}", storage: 1));
            await up.UpAsync();
            using var api = new AdminApi(up.Admin, up.Token);
            var files = await Task.WhenAll(Clips.VideoAsync(seconds: 1), Clips.VideoAsync(seconds: 2));
            var clips = Array.ConvertAll(files, File.ReadAllBytes);
            await api.PutAsync("counter", AdminApi.Rope("absent"));
            await api.PatchAsync("counter", new { title = "0" });

            var random = new Random(seed);
            for (var round = 0; round < Rounds; round++)
            {
                await RunRoundAsync(up, api, clips, random, fillsDisk: round % 2 == 1);
                await CheckRecordsAsync(api);
            }

            await CheckDataAsync(up, api);
            Assert.True(_answers.GetValueOrDefault(202) > 0 && _answers.GetValueOrDefault(507) > 0, ApiJson.Write(_answers));
        }
        finally
        {
            await Programs.RunAsync("umount", "--lazy", up.Data);
        }
    }

    private static State StateOf(MediaObject resource) => new(resource.Spec.Title!, resource.Spec.Source!.Upload!);

    private static async Task CheckDataAsync(LocalCluster up, AdminApi api)
    {
        var objects = (await api.ListAsync()).FindAll(one => one.Spec.Source is not null && !one.IsBeingDeleted());
        foreach (var one in objects)
        {
            // Each title ends in the length of the video that was last sent with it.
            var status = await api.ReadyAsync(one.Metadata.Name);
            Assert.Equal(one.Spec.Title![^1] - '0', status.Duration!.Value.Value.TotalSeconds, tolerance: 0.2);
            Assert.True(await api.HasUploadAsync(one.Spec.Source!.Upload!));
        }

        await Wait.UntilAsync(() => up.Packs("storage-0").Count == objects.Count);
    }

    private async Task RunRoundAsync(LocalCluster up, AdminApi api, byte[][] clips, Random random, bool fillsDisk)
    {
        var filler = Path.Combine(up.Data, "filler");
        var (fillAt, killAt) = (random.Next(RequestsInARound / 2), RequestsInARound + random.Next(RequestsInARound / 2));
        _requests = 0;
        var clients = Task.WhenAll(Enumerable.Range(0, Clients).Select(client => RunClientAsync(api, client, clips, new(random.Next()))));
        if (fillsDisk)
        {
            await Wait.UntilAsync(() => _requests >= fillAt || clients.IsCompleted);
            await Programs.RunAsync("dd", "if=/dev/zero", $"of={filler}", "bs=64k");
            _requests = fillAt;
        }

        await Wait.UntilAsync(() => _requests >= killAt || clients.IsCompleted);
        await up.RestartAsync(() => clients, signal: "KILL");
        File.Delete(filler);
    }

    /// <summary>Ends when the process dies.</summary>
    private async Task RunClientAsync(AdminApi api, int client, byte[][] clips, Random random)
    {
        try
        {
            while (true)
            {
                Interlocked.Increment(ref _requests);
                await (random.Next(5) == 0 ? IncrementAsync(api) : ChangeAsync(api, $"c{client}-{random.Next(NamesEach)}", clips, random));
                await Task.Delay(random.Next(200));
            }
        }
        catch (HttpRequestException)
        {
            // What was under way stays possible.
        }
    }

    private async Task ChangeAsync(AdminApi api, string name, byte[][] clips, Random random)
    {
        var possible = _possible.GetOrAdd(name, _ => [null]);
        var before = possible.Single();
        var (kind, seconds, word) = (random.Next(4), random.Next(1, 3), random.Next());
        if (before is not null && kind == 0)
        {
            await SendAsync(null, "DELETE", null);
        }
        else if (before is not null && kind < 3)
        {
            var title = $"{word} {before.Title[^1]}";
            await SendAsync(before with { Title = title }, "PATCH", new { title });
        }
        else if (await TryUploadAsync(api, clips[seconds - 1]) is { } upload)
        {
            var after = new State($"{word} {seconds}", upload);
            await SendAsync(after, before is null ? "PUT" : "PATCH", AdminApi.Uploaded(upload, after.Title));
        }

        async Task SendAsync(State? after, string method, object? body)
        {
            possible.Add(after);
            var answer = await api.CallAsync(method, $"objects/{name}", body);
            _answers.AddOrUpdate(answer.Status, 1, (_, count) => count + 1);
            Assert.True(answer.Status == 202 || (answer.Status == 507 && method != "DELETE"), $"{method} {name}: {answer}");
            possible.Remove(answer.Status == 202 ? before : after);
        }
    }

    private static async Task<string?> TryUploadAsync(AdminApi api, byte[] clip)
    {
        var created = await api.CallAsync("POST", "uploads", null, ("Upload-Length", $"{clip.Length}"));
        var id = created.Message.Headers.Location?.OriginalString.Split('/')[^1];
        var last = id is null ? created : await api.CallAsync("PATCH", $"uploads/{id}", clip, ("Upload-Offset", "0"));
        Assert.Contains(last.Status, (int[])[204, 413, 507]);
        return last.Status == 204 ? id : null;
    }

    private async Task IncrementAsync(AdminApi api)
    {
        var read = await api.CallAsync("GET", "objects/counter");
        Interlocked.Increment(ref _increments.Unanswered);
        var title = $"{int.Parse(read.Object.Spec.Title!, null) + 1}";
        var answer = await api.CallAsync("PATCH", "objects/counter", new { title }, ("If-Match", read.ETag));
        Interlocked.Decrement(ref _increments.Unanswered);
        Interlocked.Add(ref _increments.Acknowledged, answer.Status == 202 ? 1 : 0);
        Assert.Contains(answer.Status, (int[])[202, 412, 507]);
    }

    private async Task CheckRecordsAsync(AdminApi api)
    {
        var found = (await api.ListAsync()).Where(one => !one.IsBeingDeleted()).ToDictionary(one => one.Metadata.Name);
        Assert.True(found.Remove("counter", out var counter));
        var count = int.Parse(counter.Spec.Title!, null);
        Assert.InRange(count, _increments.Acknowledged, _increments.Acknowledged + _increments.Unanswered);
        _increments = (count, 0);

        Assert.Empty(found.Keys.Except(_possible.Keys));
        foreach (var (name, possible) in _possible)
        {
            var state = found.TryGetValue(name, out var resource) ? StateOf(resource) : null;
            Assert.Contains(state, possible);
            possible.IntersectWith([state]);
        }
    }

    private sealed record State(string Title, string Upload);
}
