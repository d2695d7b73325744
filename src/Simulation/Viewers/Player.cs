using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Simulation.Nodes;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Viewers;

/// <summary>
/// One viewer's player. It fetches picture and sound side by side, a chunk at a time, until its buffer is full. Its clock
/// starts when both have something and stands still when either runs dry, which is the only thing counted as a stall.
/// </summary>
/// <param name="buffer">How far ahead it fetches.</param>
internal sealed class Player(SimulatedCluster cluster, TimeSpan buffer)
{
    private const int MaxMoves = 3;
    private const int MaxFailuresInARow = 6;

    private static readonly TimeSpan Never = TimeSpan.FromDays(365);
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(10);
    private static readonly AdmissionResult NoManager = new(new(Resource.Node, "manager", TimeSpan.FromSeconds(2)));

    private readonly ulong _id = cluster.NewId();
    private PlacedTimeline _placed = null!;
    private string _entry = "";
    private string _owner = "";
    private TimeSpan _admittedAt;
    private TimeSpan? _startedAt;
    private TimeSpan _stalled;

    /// <summary>For each track, the time of the timeline at which it runs dry; null before its first chunk.</summary>
    private TimeSpan?[] _buffered = [];

    /// <summary>The time from admission to the first picture, or to now while that has not come.</summary>
    public TimeSpan StartDelay => (_startedAt ?? Now) - _admittedAt;

    public TimeSpan Stalled
    {
        get
        {
            CatchUp();
            return _stalled;
        }
    }

    /// <summary>The share of the time since it started that it has stood still.</summary>
    public double StalledShare => Now > _startedAt ? Stalled / (Now - _startedAt.Value) : 0;

    /// <summary>Whether it has stopped before the end, because its requests kept failing or its viewer left.</summary>
    public bool Abandoned { get; private set; }

    public bool HasEverything => Array.TrueForAll(_buffered, until => until == Never);

    public bool IsOver => Abandoned || Now - _startedAt - Stalled >= _placed.Duration;

    private TimeSpan Now => cluster.Time.Now;

    /// <summary>Asks to be let in, and plays on by itself if it is.</summary>
    public async Task<AdmissionResult> OpenAsync(string name, string entry)
    {
        _entry = entry;
        var result = (await cluster.Wire.CallAsync(cluster.Outside, entry, RequestTimeout, (OwnerNode node) =>
            (_placed = cluster.Library.Current(node.Map, name)!) is null
                ? Task.FromResult(NoManager)
                : AdmitAsync(node, new(_placed), Arrival.New))).Value ?? NoManager;
        if (result.Refusal is null)
        {
            _owner = result.Owner;
            _admittedAt = Now;
            var tracks = _placed.Timeline.Tracks.Index()
                .Where(track => track.Item.Kind != StrandKind.Text).GroupBy(track => track.Item.Kind)
                .Select(kind => kind.MaxBy(track => track.Item.Segments.Sum(segment => (long)segment.Chunk.Length)).Index).ToArray();
            _buffered = new TimeSpan?[tracks.Length];
            foreach (var (slot, track) in tracks.Index())
            {
                cluster.Time.Start(() => FillAsync(slot, track));
            }
        }

        return result;
    }

    /// <summary>Goes without a word, as a closed tab does.</summary>
    public void Leave()
    {
        CatchUp();
        Abandoned = true;
    }

    private void CatchUp()
    {
        if (_startedAt is { } started && !Abandoned && Now - started - _buffered.Min() > _stalled)
        {
            _stalled = Now - started - _buffered.Min()!.Value;
        }
    }

    private async Task FillAsync(int slot, int track)
    {
        var segments = _placed.Timeline.Tracks[track].Segments;
        for (int position = 0, failures = 0; position < segments.Count && !Abandoned;)
        {
            var full = (_startedAt ?? Now) + Stalled + _buffered[slot] - buffer;
            if (full > Now)
            {
                await cluster.Time.UntilAsync(_startedAt is null ? Now + TimeSpan.FromMilliseconds(100) : full.Value);
            }
            else if ((await cluster.Wire.CallAsync(cluster.Outside, _entry, RequestTimeout, RouteOf(track, position))).Value)
            {
                CatchUp();
                _buffered[slot] = ++position < segments.Count ? segments[position].Start : Never;
                failures = 0;
                _startedAt ??= Array.TrueForAll(_buffered, until => until is not null) ? Now : null;
            }
            else if (++failures == MaxFailuresInARow)
            {
                Leave();
            }
            else
            {
                await cluster.Time.DelayAsync(TimeSpan.FromSeconds(0.5));
                _entry = cluster.Running<OwnerNode>().ToList() is [_, ..] live ? live[cluster.Random.Next(live.Count)].Name : _entry;
            }
        }
    }

    private Func<OwnerNode, Task<bool>> RouteOf(int track, int position) => entry => RouteAsync(entry, track, position);

    /// <summary>The entry node's part: the owner serves, or else the viewer is admitted anew, or else spare time must do.</summary>
    private async Task<bool> RouteAsync(OwnerNode entry, int track, int position)
    {
        var segment = _placed.Timeline.Tracks[track].Segments[position];
        for (var moves = 0; moves <= MaxMoves; moves++)
        {
            var owner = _owner;
            var timeout = cluster.Wire.Connects(entry.Name, owner) ? RequestTimeout : Timeouts.Returning;
            var answer =
                await cluster.Wire.CallAsync(entry, owner, timeout, (OwnerNode node) => node.ServeAsync(_id, track, position));
            if (answer.Value != Fetched.NoSession)
            {
                return answer.Value == Fetched.Served;
            }

            var result = await AdmitAsync(entry, StreamSchedule.Resuming(_placed, segment, position), answer.Came
                ? Arrival.Moved
                : Arrival.Stranded, owner);
            if (result.Refusal is not null)
            {
                break;
            }

            _owner = result.Owner;
        }

        return cluster.Library.Refresh(entry.Map, _placed) is { } placed
            && await entry.ReadAsync(placed, segment, new(segment.Id, segment.Chunk.Length, ReadPurpose.Spare))
            && await entry.SendAsync(segment) == Fetched.Served;
    }

    private async Task<AdmissionResult> AdmitAsync(OwnerNode entry, StreamSchedule schedule, Arrival arrival, string tried = "")
    {
        if (entry.KnownLeader is not { Term: > 0 } known || known.Silence > Timeouts.SilentManager)
        {
            return NoManager;
        }

        var request = new AdmissionRequest(new(_id, ""), schedule, entry.Name, arrival, tried);
        var timeout = arrival == Arrival.New ? Timeouts.Newcomer : Timeouts.Returning;
        return (await cluster.Wire.CallAsync(entry, known.Manager, timeout, (ManagerNode node) =>
            node.AdmitAsync(request))).Value ?? NoManager;
    }
}
