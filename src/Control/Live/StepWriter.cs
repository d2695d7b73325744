using Google.Protobuf;
using Grpc.Core;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Ingest;
using Rondo.Ingest.Live;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Live;

/// <summary>Writes a broadcast's steps to its storage nodes. It goes on while any copy takes them.</summary>
/// <param name="maps">Gives the newest map, for the nodes' addresses.</param>
internal sealed class StepWriter(PackLabel label, Func<ClusterMap> maps, INodeChannels channels, TimeProvider time)
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(10);

    /// <summary>Once one copy is written, the others get this long before the step is listed without them.</summary>
    private static readonly TimeSpan Straggling = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(500);

    /// <summary>Long enough for a chunk's only holder to be started again.</summary>
    private static readonly TimeSpan RetryFor = TimeSpan.FromMinutes(1);

    private readonly Placement _placement = label.Placement.ToPlacement();

    /// <summary>Nodes whose last write was slow or failed. They are sent everything, but nobody waits for them.</summary>
    private readonly HashSet<string> _stragglers = [];

    private delegate AsyncUnaryCall<T> Call<T>(Recorder.RecorderClient node, CallOptions options);

    /// <summary>The title without its chunks. Set it before the first step.</summary>
    public TitleRecord? Head { get; set; }

    /// <summary>Null until the title has a step.</summary>
    public LiveStep? Last { get; private set; }

    /// <summary>Has the nodes book the writes, and learns where the title ends.</summary>
    /// <exception cref="IngestException">They cannot take the feed.</exception>
    public async Task OpenAsync(LiveRecord live, CancellationToken cancel)
    {
        var answers = await Task.WhenAll(
            _placement.Nodes.Select(node => CallAsync(node, (client, options) => client.OpenAsync(label.Id, options), cancel)));
        var failed = answers.Where(answer => answer.Error is not null).ToList();
        var ahead = answers.Select(answer => answer.Value).MaxBy(steps => steps?.Steps.LastOrDefault()?.Index ?? -1);
        (Head, Last) = (ahead?.Head, ahead?.Steps.LastOrDefault());
        var end = Last?.Chunks[0] is { } chunk ? StepCutter.EndOf(LiveJournal.ToChunk(chunk)) : TimeSpan.Zero;
        var isBehind = Math.Ceiling(end.TotalMilliseconds) < live.RecordedMs;
        if (failed.Find(answer => answer.Error!.StatusCode == StatusCode.ResourceExhausted) is { Error: { } full })
        {
            throw Refusal(full.Cause());
        }

        if (isBehind || !_placement.Survives([.. failed.Select(answer => answer.Node)]))
        {
            throw Refusal(failed is [var first, ..] ? Describe(first.Node, first.Error!) : "The storage nodes have lost the recording.");
        }
    }

    /// <summary>Returns once the step is durable and listed.</summary>
    /// <exception cref="IngestException">No holder of one of its chunks takes it.</exception>
    public async Task WriteAsync(CutStep cut, DateTimeOffset epoch, CancellationToken cancel)
    {
        var step = new LiveStep
        {
            Index = Last is null ? 0 : Last.Index + 1,
            Chunks = { cut.Chunks.Select(part => LiveJournal.ToRecord(part.Chunk)) },
            EpochUnixMs = epoch.ToUnixTimeMilliseconds(),
            IsOpen = cut.IsOpen,
        };
        await Task.WhenAll(cut.Chunks.Select((part, strand) =>
        {
            var header = new WriteRequest.Types.ChunkHeader
            {
                Strand = strand,
                Index = step.Index,
                Checksum = part.Chunk.Checksum,
                PlaysMs = (long)cut.Duration.TotalMilliseconds,
            };
            var chunk = new LiveChunk { Id = label.Id, Header = header, Bytes = UnsafeByteOperations.UnsafeWrap(part.Bytes) };
            var holders = _placement.NodesOf(LiveJournal.Kinds[strand], step.Index);
            return SendAsync([.. holders], (client, options) => client.PutChunkAsync(chunk, options), cancel);
        }));

        // The step before goes along, for a node on which an earlier receiver left another in its place.
        var steps = new LiveSteps { Id = label.Id, Head = Head, Steps = { new[] { Last, step }.OfType<LiveStep>() } };
        await SendAsync(_placement.Nodes, (client, options) => client.CommitAsync(steps, options), cancel);
        Last = step;
    }

    /// <summary>Tells the nodes what the object's status is to say. One that misses it gets the next.</summary>
    public Task NoteAsync(string size, IEnumerable<string> problems)
    {
        var note = new FeedNote { Id = label.Id, Size = size, Problems = { problems } };
        return Task.WhenAll(_placement.Nodes.Select(
            node => CallAsync(node, (client, options) => client.NoteFeedAsync(note, options), CancellationToken.None)));
    }

    private static IngestException Refusal(string why) => new("FeedRefused", why);

    private static string Describe(string node, RpcException error) =>
        $"{node} does not take the feed: {(error.StatusCode == StatusCode.Cancelled ? "no answer in time" : error.Cause())}";

    private async Task SendAsync(IReadOnlyList<string> nodes, Call<Empty> call, CancellationToken cancel)
    {
        var began = time.GetTimestamp();
        while (true)
        {
            var calls = nodes.ToDictionary(node => node, node => CallAsync(node, call, cancel));
            for (var open = calls.Values.ToList(); open.Count > 0;)
            {
                var ended = await Task.WhenAny(open);
                open.Remove(ended);
                if ((await ended).Error is null)
                {
                    await AwaitOthersAsync(calls, cancel);
                    return;
                }
            }

            var (first, _, error) = await calls[nodes[0]];
            if (error!.StatusCode == StatusCode.ResourceExhausted || time.GetElapsedTime(began) > RetryFor)
            {
                throw Refusal(Describe(first, error));
            }

            await Task.Delay(RetryPause, time, cancel);
        }
    }

    private async Task AwaitOthersAsync(Dictionary<string, Task<Answer<Empty>>> calls, CancellationToken cancel)
    {
        List<Task> awaited;
        lock (_stragglers)
        {
            awaited = [.. calls.Where(call => !_stragglers.Contains(call.Key)).Select(call => call.Value)];
        }

        await Task.WhenAny(Task.WhenAll(awaited), Task.Delay(Straggling, time, cancel));
        lock (_stragglers)
        {
            _stragglers.UnionWith(calls.Where(call => !call.Value.IsCompleted).Select(call => call.Key));
        }
    }

    private async Task<Answer<T>> CallAsync<T>(string node, Call<T> call, CancellationToken cancel)
        where T : class
    {
        var began = time.GetTimestamp();
        try
        {
            var address = maps().Cluster.Members.FirstOrDefault(member => member.Name == node)?.Address
                ?? throw new RpcException(new(StatusCode.Unavailable, "it has left the cluster"));
            using var timeout = new CancellationTokenSource(CallTimeout, time);
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancel);
            using var made = call(new(channels.To(address)), new(cancellationToken: stop.Token));
            var value = await made;
            lock (_stragglers)
            {
                _stragglers.RemoveWhere(other => other == node && time.GetElapsedTime(began) < Straggling);
            }

            return new(node, value, null);
        }
        catch (RpcException error)
        {
            return new(node, null, error);
        }
    }

    private sealed record Answer<T>(string Node, T? Value, RpcException? Error)
        where T : class;
}
