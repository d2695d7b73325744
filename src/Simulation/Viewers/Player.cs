using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Routing;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Viewers;

/// <summary>One request for a chunk. Times are on the simulation's clock.</summary>
/// <param name="Entry">The interface node that was asked.</param>
/// <param name="Service">Null when the request failed.</param>
internal readonly record struct Fetch(TimeSpan AskedAt, TimeSpan EndedAt, string Entry, ChunkService? Service, ViewerException? Error);

/// <summary>One viewer's player. It fetches picture and sound side by side, a chunk at a time, until its buffer is full.</summary>
/// <param name="buffer">How far ahead it fetches.</param>
internal sealed class Player(SimulatedCluster cluster, TimeSpan buffer)
{
    private const int MaxFailuresInARow = 6;
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(250);

    /// <summary>How often a player with a full buffer looks again while its clock stands still.</summary>
    private static readonly TimeSpan IdlePoll = TimeSpan.FromMilliseconds(500);

    private static readonly Refusal NoAnswer = Refusal.NoAnswer("the interface node");

    /// <summary>Ends the requests for the old position at a seek.</summary>
    private CancellationTokenSource _fetching = new();
    private ViewerConnection _connection = null!;
    private Playhead _playhead = null!;
    private string _token = "";
    private int[] _tracks = [];

    /// <summary>Raised at the end of each request for a chunk.</summary>
    public event Action<Fetch>? Fetched;

    /// <summary>What it plays; null until it has been admitted.</summary>
    public PlacedTimeline Placed { get; private set; } = null!;

    /// <summary>The id by which the nodes know it; 0 before its first request for a chunk.</summary>
    public ulong Viewer { get; private set; }

    public TimeSpan AdmittedAt { get; private set; }

    public Playhead Playhead => _playhead;

    /// <summary>The time from admission to the first picture, or to now while that has not come.</summary>
    public TimeSpan StartDelay => (_playhead.StartedAt ?? Now) - AdmittedAt;

    public TimeSpan Stalled => _playhead.Stalls.Aggregate(TimeSpan.Zero, (sum, stall) => sum + (stall.To - stall.From));

    /// <summary>The share of the time since it started that it has stood still.</summary>
    public double StalledShare => Now > _playhead.StartedAt ? Stalled / (Now - _playhead.StartedAt.Value) : 0;

    /// <summary>When its requests had failed so often that it stopped; null if they have not.</summary>
    public TimeSpan? GaveUpAt { get; private set; }

    public bool HasLeft { get; private set; }

    public bool IsOver => HasLeft || _playhead.Position >= Placed.Duration;

    private TimeSpan Now => cluster.Time.Now;

    /// <summary>Asks to be let in, and plays on by itself if it is.</summary>
    public async Task<StreamStart> OpenAsync(string name, string entry, PlaybackRequest? request = null)
    {
        _connection = new(cluster, entry);
        var (start, _) = await _connection.RequestAsync(
            async (node, cancel) =>
            {
                Placed = await node.Viewers.CurrentTimelineAsync(name, request ?? PlaybackRequest.Whole);
                return await node.Viewers.StartAsync(Placed, client: "", lag: default, signature: null, cancel);
            },
            CancellationToken.None);
        if (start is not { Refusal: null })
        {
            return start ?? new(NoAnswer);
        }

        // The largest track of each kind, as a player on a fast network would choose.
        var tracks = Placed.Timeline.Tracks.Index().Where(track => track.Item.Kind != StrandKind.Text).GroupBy(track => track.Item.Kind);
        _tracks = [.. tracks.Select(kind => kind.MaxBy(track => track.Item.Rates().Average).Index)];
        _token = start.Token;
        _playhead = new(cluster.Time, _tracks.Length, Placed.Duration);
        AdmittedAt = Now;
        FetchFrom(TimeSpan.Zero);
        return start;
    }

    public void Seek(TimeSpan position)
    {
        _fetching.Cancel();
        _fetching = new();
        _playhead.Seek(position);
        FetchFrom(position);
    }

    /// <summary>Goes without a word, as a closed tab does.</summary>
    public void Leave()
    {
        HasLeft = true;
        _playhead.SetPaused(true);
        _fetching.Cancel();
    }

    private void FetchFrom(TimeSpan position)
    {
        var cancel = _fetching.Token;
        foreach (var slot in Enumerable.Range(0, _tracks.Length))
        {
            cluster.Time.Start(() => FillAsync(slot, position, cancel));
        }
    }

    private async Task FillAsync(int slot, TimeSpan from, CancellationToken cancel)
    {
        var segments = Placed.Timeline.Tracks[_tracks[slot]].Segments;
        var position = TimelineClips.PositionAt(segments, from);
        var failures = 0;
        while (position < segments.Count && !cancel.IsCancellationRequested)
        {
            var surplus = _playhead.BufferedUntil(slot) - _playhead.Position - buffer;
            if (surplus > TimeSpan.Zero)
            {
                await cluster.Time.DelayAsync(_playhead.IsPlaying ? surplus.Value : IdlePoll);
                continue;
            }

            var served = await FetchAsync(_tracks[slot], position, cancel);
            if (cancel.IsCancellationRequested)
            {
                return;
            }

            failures = served ? 0 : failures + 1;
            if (served)
            {
                position++;
                var until = position < segments.Count ? segments[position].Start : Placed.Duration;

                // A player that would have only a moment to play waits for the next chunk too.
                if (from == TimeSpan.Zero || until > from + Playhead.LeastToResume || until == Placed.Duration)
                {
                    _playhead.Buffer(slot, until);
                }
            }
            else if (failures == MaxFailuresInARow)
            {
                GaveUpAt = Now;
                Leave();
            }
            else
            {
                await cluster.Time.DelayAsync(RetryPause * failures);
                _connection.Reconnect();
            }
        }
    }

    private async Task<bool> FetchAsync(int track, int position, CancellationToken cancel)
    {
        var askedAt = Now;
        var entry = _connection.Machine.Name;
        var (chunk, error) = await _connection.RequestAsync((node, hungUp) => ReadAsync(node, track, position, hungUp), cancel);
        if (!cancel.IsCancellationRequested)
        {
            Fetched?.Invoke(new(askedAt, Now, entry, chunk?.Service, error));
        }

        return chunk is not null;
    }

    private async Task<ServedChunk> ReadAsync(InterfaceNode node, int track, int position, CancellationToken cancel)
    {
        var ticket = node.Viewers.Gate.Open(_token, Placed.Key.Name);
        Viewer = ticket.Viewer;
        var request = new SegmentRequest(ticket, await node.Viewers.TimelineAsync(ticket.Timeline.ToKey()), track, position, () => "");
        using var chunk = await node.Viewers.ReadAsync(request, plays: true, cancel);
        var expected = Placed.Timeline.Tracks[track].Segments[position].Chunk;
        if (chunk.Buffer.Length != expected.Length || chunk.Buffer.Checksum != expected.Checksum)
        {
            throw new InvalidDataException($"{node.Context.Name} served wrong bytes for chunk {position} of {Placed.Key.Name}.");
        }

        await _connection.SendAsync(node, expected.Length);
        return chunk;
    }
}
