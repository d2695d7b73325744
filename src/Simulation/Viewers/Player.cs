using System.Net;
using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Core.Viewers;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Timelines;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Viewers;

/// <summary>One request for a chunk. Times are on the simulation's clock.</summary>
/// <param name="Entry">The interface node that was asked.</param>
/// <param name="Service">Null when the request failed.</param>
internal readonly record struct Fetch(TimeSpan AskedAt, TimeSpan EndedAt, string Entry, ChunkService? Service, ViewerException? Error)
{
    public bool Substituted { get; init; }
}

/// <summary>One viewer's player. It fetches picture and sound side by side, a chunk at a time, until its buffer is full.</summary>
/// <param name="buffer">How far ahead it fetches, unless its habits say.</param>
internal sealed class Player(SimulatedCluster cluster, TimeSpan buffer)
{
    private const int MaxFailuresInARow = 6;
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(250);

    /// <summary>How often a player with a full buffer looks again, since it may be paused, jump or change its speed.</summary>
    private static readonly TimeSpan IdlePoll = TimeSpan.FromMilliseconds(500);

    private static readonly Refusal NoAnswer = Refusal.NoAnswer("the interface node");

    /// <summary>Ends the requests for the old position at a seek.</summary>
    private CancellationTokenSource _fetching = new();
    private ViewerConnection _connection = null!;
    private Playhead _playhead = null!;
    private string _token = "";

    /// <summary>For picture and for sound, the tracks that it chooses among, lowest first.</summary>
    private int[][] _tracks = [];
    private RenditionChooser[] _choosers = [];
    private long _bytesFetched;
    private TimeSpan _timeFetched;

    /// <summary>Raised at the end of each request for a chunk.</summary>
    public event Action<Fetch>? Fetched;

    public Habits Habits { get; init; } = new();

    /// <summary>The address that it counts against; empty for none.</summary>
    public string Client { get; init; } = "";

    /// <summary>Whether its connection is a proxy's.</summary>
    public bool IsBehindProxy { get; init; }

    /// <summary>The site that its address belongs to; empty for none.</summary>
    public string Site { get; init; } = "";

    /// <summary>A link beyond the uplink, which others may share.</summary>
    public ThinLink? OwnLink { get; init; }

    /// <summary>Whether it reports its speed and its buffer, as with CMCD.</summary>
    public bool Reports { get; init; }

    /// <summary>The bits a second of all that it has fetched.</summary>
    public double MeanBitrate => _timeFetched > TimeSpan.Zero ? 8 * _bytesFetched / _timeFetched.TotalSeconds : 0;

    /// <summary>What it plays; null until it has been admitted.</summary>
    public PlacedTimeline Placed { get; private set; } = null!;

    /// <summary>The id by which the nodes know it; 0 before its first request for a chunk.</summary>
    public ulong Viewer { get; private set; }

    public TimeSpan AdmittedAt { get; private set; }

    public bool JoinedLive { get; private set; }

    public Playhead Playhead => _playhead;

    /// <summary>The time from admission to the first picture, or to now while that has not come.</summary>
    public TimeSpan StartDelay => (_playhead.StartedAt ?? Now) - AdmittedAt;

    public TimeSpan Stalled => _playhead.Stalls.Aggregate(TimeSpan.Zero, (sum, stall) => sum + (stall.To - stall.From));

    /// <summary>The share of the time since it started that it has stood still.</summary>
    public double StalledShare => Now > _playhead.StartedAt ? Stalled / (Now - _playhead.StartedAt.Value) : 0;

    /// <summary>When its requests had failed so often that it stopped; null if they have not.</summary>
    public TimeSpan? GaveUpAt { get; private set; }

    public TimeSpan? LeftAt { get; private set; }

    public bool HasLeft => LeftAt is not null;

    public bool IsOver => HasLeft || _playhead.Position >= Placed.Duration;

    /// <summary>The link that it comes with.</summary>
    public Pass? Pass { get; set; }

    private TimeSpan Now => cluster.Time.Now;

    /// <summary>Asks to be let in, and plays on by itself if it is.</summary>
    public async Task<StreamStart> OpenAsync(string name, string entry, PlaybackRequest? request = null, string? ticket = null)
    {
        ConnectTo(entry);
        Airing? airing = null;
        var (start, _) = await _connection.RequestAsync(
            async (node, cancel) =>
            {
                Placed = await node.Viewers.TimelineToPlayAsync(name, request ?? PlaybackRequest.Whole);
                var rate = Reports ? PlayRates.Covering(Habits.Speed) : (double?)null;
                airing = Airings.Require(node.Context.Map, Placed, node.Context.Clock.UtcNow, mayAir: request?.Start is null);
                var asked = new StartRequest(Placed, Client) { Site = Site, Rate = rate, Ticket = ticket, Pass = Pass, Airing = airing };
                return await node.Viewers.StartAsync(asked, cancel);
            },
            CancellationToken.None);
        if (start is not { Refusal: null })
        {
            return start ?? new(NoAnswer);
        }

        ChooseTracks();
        _token = start.Token;
        _playhead = new(cluster.Time, _tracks.Length, Placed.Duration) { Speed = airing is null ? Habits.Speed : 1 };
        AdmittedAt = Now;
        JoinedLive = airing is not null;
        var from = airing?.JoinAt(Placed.Timeline) ?? TimeSpan.Zero;
        _playhead.StartAt(from);
        FetchFrom(from);
        cluster.Time.Start(KeepSeekingAsync);
        cluster.Time.Start(KeepPausingAsync);
        if (Habits.Stays is { } stay)
        {
            cluster.Time.After(stay, Leave);
        }

        return start;
    }

    /// <summary>Sends its next requests to another interface node, as a load balancer may.</summary>
    public void ConnectTo(string entry)
    {
        _connection?.Close();
        _connection = new(cluster, entry, IsBehindProxy, OwnLink);
    }

    /// <summary>From now on <see cref="MeanBitrate"/> leaves out what it has fetched so far.</summary>
    public void ResetBitrate()
    {
        _bytesFetched = 0;
        _timeFetched = TimeSpan.Zero;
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
        LeftAt ??= Now;
        _playhead.SetPaused(true);
        _fetching.Cancel();
        _connection.Close();
    }

    private void ChooseTracks()
    {
        var tracks = Placed.Timeline.Tracks;
        long RateOf(int track) => tracks[track].Rates().Average;
        _tracks =
        [
            .. Enumerable.Range(0, tracks.Count)
                .Where(track => tracks[track].Kind != StrandKind.Text)
                .GroupBy(track => tracks[track].Kind)
                .Select(kind => kind.OrderBy(RateOf).ToArray()),
        ];

        // Of several sounds it takes the largest.
        Habits HabitsFor(int[] choices) => tracks[choices[0]].Kind == StrandKind.Video ? Habits : new();
        _choosers = Array.ConvertAll(_tracks, choices => new RenditionChooser(HabitsFor(choices), Array.ConvertAll(choices, RateOf)));
    }

    private async Task KeepSeekingAsync()
    {
        while (Habits.SeeksEvery is { } mean && !IsOver)
        {
            await cluster.Time.DelayAsync(Habits.About(mean, cluster.Random));
            var target = Habits.SeekTarget(Placed.Edge, cluster.Random);
            if (!IsOver && !_playhead.TrySeekInBuffer(target, Habits.ResumesWith))
            {
                Seek(target);
            }
        }
    }

    private async Task KeepPausingAsync()
    {
        while (Habits.PausesEvery is { } mean && !IsOver)
        {
            await cluster.Time.DelayAsync(Habits.About(mean, cluster.Random));
            _playhead.SetPaused(true);
            await cluster.Time.DelayAsync(Habits.PauseLength(cluster.Random));
            _playhead.SetPaused(HasLeft);
        }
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
        var segments = Placed.Timeline.Tracks[_tracks[slot][0]].Segments;
        var position = TimelineClips.PositionAt(segments, from);
        var failures = 0;
        var resting = false;
        while (position < segments.Count && !cancel.IsCancellationRequested)
        {
            var level = (Habits.Buffer ?? buffer) * (resting ? Habits.RefillsAt : 1);
            var surplus = _playhead.BufferedUntil(slot) - _playhead.Position - level;
            resting = surplus > TimeSpan.Zero;
            if (resting)
            {
                var untilRoom = (surplus!.Value / _playhead.Speed) + TimeSpan.FromTicks(1);
                await cluster.Time.DelayAsync(_playhead.IsPlaying ? TimeSpan.Min(untilRoom, IdlePoll) : IdlePoll);
                continue;
            }

            if (segments[position].IsForecast)
            {
                await ReloadAsync(position, cancel);
                segments = Placed.Timeline.Tracks[_tracks[slot][0]].Segments;
                continue;
            }

            var served = await FetchAsync(slot, position, cancel);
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
                if (from == TimeSpan.Zero || until > from + Habits.ResumesWith || until == Placed.Duration)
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

    /// <summary>Asks for a live title's playlist again, as a player does that has fetched all that is listed.</summary>
    private async Task ReloadAsync(int position, CancellationToken cancel)
    {
        var (placed, error) = await _connection.RequestAsync(
            (node, _) => node.Viewers.TimelineOfStreamAsync(node.Viewers.Gate.Open(_token, Placed.Key.Name)), cancel);
        if (placed is not null && Placed.Growth is { } known && !(placed.Growth?.Recorded < known.Recorded))
        {
            Placed = placed;
            _playhead.Duration = placed.Duration;
        }
        else if (error is { Status: HttpStatusCode.NotFound, Reason: null })
        {
            Leave();
        }
        else if (placed is null && !cancel.IsCancellationRequested)
        {
            _connection.Reconnect();
        }

        await cluster.Time.DelayAsync(position >= Placed.Growth?.Recorded ? Placed.LongestSegment / 2 : TimeSpan.Zero);
    }

    private async Task<bool> FetchAsync(int slot, int position, CancellationToken cancel)
    {
        var askedAt = Now;
        var entry = _connection.Machine.Name;
        var track = _tracks[slot][_choosers[slot].Current];
        var ahead = _playhead.BufferedUntil(slot) - _playhead.Position ?? TimeSpan.Zero;
        var report = Reports ? new PlayerReport(PlayRates.Covering(_playhead.Speed), ahead) : default;
        var (chunk, error) = await _connection.RequestAsync((node, hungUp) => ReadAsync(node, track, position, report, hungUp), cancel);
        if (cancel.IsCancellationRequested)
        {
            return false;
        }

        Fetched?.Invoke(new(askedAt, Now, entry, chunk?.Service, error) { Substituted = chunk?.SubstituteTrack is not null });
        if (chunk is not null)
        {
            _choosers[slot].NoteDownload(chunk.Buffer.Length, Now - askedAt);
            _bytesFetched += chunk.Buffer.Length;
            _timeFetched += slot == 0 ? Placed.Timeline.Tracks[track].Segments[position].Duration : TimeSpan.Zero;
        }

        return chunk is not null;
    }

    private async Task<ServedChunk> ReadAsync(InterfaceNode node, int track, int position, PlayerReport report, CancellationToken cancel)
    {
        var ticket = node.Viewers.Gate.Open(_token, Placed.Key.Name);
        Viewer = ticket.Viewer;
        var placed = await node.Viewers.TimelineOfStreamAsync(ticket);
        placed = placed.Growth is null ? placed : await node.Viewers.AwaitSegmentAsync(placed.Key, position);
        if (position >= (placed.Growth?.Recorded ?? placed.Timeline.Tracks[track].Segments.Count))
        {
            throw ViewerException.NotFound($"The stream has no chunk {position}.");
        }

        var request = new SegmentRequest(ticket, placed, track, position, () => Client)
        {
            Connection = _connection.Client,
            Site = Site,
            Report = report,
            TakesSubstitutes = Habits.TakesSubstitutes,
        };
        using var chunk = await node.Viewers.ReadAsync(request, plays: true, cancel);
        var expected = Placed.Timeline.Tracks[chunk.SubstituteTrack ?? track].Segments[position].Chunk;
        if (chunk.Buffer.Length != expected.Length || chunk.Buffer.Checksum != expected.Checksum)
        {
            throw new InvalidDataException($"{node.Context.Name} served wrong bytes for chunk {position} of {Placed.Key.Name}.");
        }

        var endsAt = Now + chunk.Lasts;
        await _connection.SendAsync(node, expected.Length, cancel);
        await cluster.Time.UntilAsync(TimeSpan.Max(endsAt, Now));
        return chunk;
    }
}
