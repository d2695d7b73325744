using System.Text.Json;
using System.Threading.Channels;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Rondo.Operator.Runtime;
using static Rondo.Operator.Tests.Runtime.ScriptedServer;

namespace Rondo.Operator.Tests.Runtime;

public sealed class InformerTests : IDisposable
{
    private readonly ScriptedServer _server = new();
    private readonly FakeTimeProvider _time = new();
    private readonly Cache<V1Pod> _cache = new();
    private readonly Channel<string> _changes = Channel.CreateUnbounded<string>();
    private readonly CancellationTokenSource _stop = new(TimeSpan.FromMinutes(1));

    public InformerTests()
    {
        _cache.Changed += (before, after) => _changes.Writer.TryWrite(after is null ? $"-{before.Name()}" : $"+{after.Name()}");
        _ = new Informer<V1Pod>(_server.Client, _cache, "tv", "", _time, _server.Metrics, NullLogger.Instance)
            .RunAsync(_stop.Token);
    }

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
        _server.Dispose();
    }

    [Fact]
    public async Task An_expired_watch_lists_again_and_finds_the_deletions_that_it_missed()
    {
        (await _server.NextAsync()).List(5, "more", Pod("a", 1));
        var secondPage = await _server.NextAsync();
        Assert.False(_cache.Synced("tv"));
        secondPage.List(5, "", Pod("b", 2));
        await (await _server.NextAsync()).StreamAsync("ERROR", """{"kind": "Status", "code": 410, "message": "too old"}""");
        (await _server.NextAsync()).List(9, "", Pod("b", 2), Pod("c", 8));

        Assert.EndsWith("resourceVersion=9", (await _server.NextAsync()).Path);
        Assert.Equal(["+a", "+b", "-a", "+c"], await ChangesAsync(4));
    }

    [Fact]
    public async Task A_silent_watch_is_dropped_and_resumed_where_it_was()
    {
        (await _server.NextAsync()).List(5, "");
        await (await _server.NextAsync()).StreamAsync("ADDED", Pod("a", 7));
        await ChangesAsync(1);

        _time.Advance(Informer<V1Pod>.WatchTimeout);

        Assert.EndsWith("resourceVersion=7", (await _server.NextAsync()).Path);
        Assert.Equal(1, _server.Metrics.WatchRestarts.WithLabels("Pod", "silent").Value);
    }

    [Fact]
    public async Task An_entity_that_cannot_be_read_does_not_stop_the_others()
    {
        (await _server.NextAsync()).List(5, "", """{"metadata": {"name": "odd"}, "spec": 3}""", Pod("a", 1));
        Assert.Equal(["+a"], await ChangesAsync(1));
    }

    [Fact]
    public void A_late_event_does_not_undo_a_write_nor_a_late_answer_a_deletion()
    {
        var key = new ResourceKey("tv", "a");
        _cache.Remember(Read(Pod("a", 7)));
        _cache.Observe("tv", Read(Pod("a", 6)), deleted: false);
        Assert.Equal("7", _cache[key].ResourceVersion());

        _cache.Observe("tv", Read(Pod("a", 9)), deleted: true);
        _cache.Remember(Read(Pod("a", 8)));
        Assert.Null(_cache[key]);

        static V1Pod Read(string json) => Entity<V1Pod>.Read(JsonElement.Parse(json));
    }

    private async Task<string[]> ChangesAsync(int count) =>
        await _changes.Reader.ReadAllAsync(_stop.Token).Take(count).ToArrayAsync();
}
