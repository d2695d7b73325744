using System.Diagnostics;
using System.Text.Json;
using Rondo.Core;
using Rondo.Simulation.Viewers;

namespace Rondo.Cli.Load;

/// <summary>One viewer, who asks to be let in and then watches by its habits.</summary>
/// <param name="buffer">How far ahead it fetches. With <see cref="TimeSpan.MaxValue"/> it downloads, and does not watch.</param>
internal sealed class Player(Uri url, TimeSpan buffer, Retry retry, Tally tally) : IDisposable
{
    /// <summary>Added to each wait for room in the buffer, so that a timer that fires early does not cause a second wait.</summary>
    private static readonly TimeSpan TimerSlack = TimeSpan.FromMilliseconds(5);

    /// <summary>How often a player that seeks looks at its buffer, which a seek may have emptied.</summary>
    private static readonly TimeSpan SeekerPoll = TimeSpan.FromMilliseconds(100);

    /// <summary>Chromium does not start on less, and the first segment of a clip's sound can be a few milliseconds long.</summary>
    private static readonly TimeSpan StartsWith = TimeSpan.FromMilliseconds(200);

    private readonly PlayerConnection _connection = new(tally);
    private readonly Stopwatch _clock = new();
    private TrackFetcher[] _tracks = [];
    private Playout? _playout;
    private TimeSpan _askedAt;
    private TimeSpan? _endedAt;

    public Habits Habits { get; init; } = new();

    /// <summary>Draws its seeks and pauses, so that two origins can be given the same ones.</summary>
    public Random Random { get; init; } = Random.Shared;

    public bool Admitted { get; private set; }

    /// <summary>The resource that the last refusal named.</summary>
    public string? RefusedFor { get; private set; }

    public string? Failure { get; private set; }

    public bool Playing => Admitted && _endedAt is null;

    /// <summary>From the request that was admitted to the first picture, or to the end if none came.</summary>
    public TimeSpan StartDelay => (_playout?.StartedAt ?? _endedAt ?? _clock.Elapsed) - _askedAt;

    public TimeSpan[] SeekDelays => _playout?.SeekDelays() ?? [];

    /// <summary>The bits a second of the picture and sound that it has fetched.</summary>
    public double MeanBitrate => _tracks.Where(track => track.Bytes > 0).Sum(track => 8 * track.Bytes / track.Fetched.TotalSeconds);

    /// <summary>The same over all its time since it asked, so that waiting to start and stalling count as no bits.</summary>
    public double ShownBitrate
    {
        get
        {
            var watched = (_endedAt ?? _clock.Elapsed) - _askedAt;
            return MeanBitrate * Math.Max(0, 1 - ((StartDelay + Stalled) / watched));
        }
    }

    /// <summary>A viewer who has waited past the first-byte limit for the first picture has stalled too.</summary>
    public TimeSpan Stalled
    {
        get
        {
            if (_playout?.StartedAt is not null)
            {
                return _playout.Stalled;
            }

            return Admitted && StartDelay > PlayerConnection.FirstByteLimit ? StartDelay : TimeSpan.Zero;
        }
    }

    public async Task PlayAsync(CancellationToken stop)
    {
        _clock.Start();
        try
        {
            if (await AskAsync(stop) is { } start)
            {
                Admitted = true;
                await WatchAsync(start, stop);
            }
        }
        catch (Exception error) when (error is HttpRequestException or FormatException or IOException or JsonException
            or OperationCanceledException)
        {
            if (!stop.IsCancellationRequested)
            {
                Failure ??= error.Message;
            }
        }

        _endedAt = _clock.Elapsed;

        // This advances the playout clock, so that a stall that lasts until the end is counted.
        _playout?.Ahead(0, _endedAt.Value);
    }

    /// <summary>Releases the stream's reservation, if there is one. If that fails, the reservation expires by itself.</summary>
    public async Task CloseAsync()
    {
        if (_tracks is [{ Playlist: { Segments: ["/", "play/", var name, "s/", var token, ..] } playlist }, ..])
        {
            await _connection.PostAsync(new(playlist, $"/play/{name}s/{token}close"));
        }
    }

    public void Dispose() => _connection.Dispose();

    /// <summary>Requests the master playlist. Returns null if the viewer is refused.</summary>
    private async Task<StartAnswer?> AskAsync(CancellationToken stop)
    {
        string? ticket = null;
        while (true)
        {
            _askedAt = _clock.Elapsed;
            var answer = await _connection.StartAsync(url, ticket, stop);
            if (answer.ShortOf is null)
            {
                return answer;
            }

            RefusedFor = answer.ShortOf;
            if (retry == Retry.Never)
            {
                return null;
            }

            if (retry == Retry.Politely)
            {
                ticket = answer.Ticket;
                await Task.Delay(answer.RetryAfter, stop);
            }
        }
    }

    private async Task WatchAsync(StartAnswer start, CancellationToken stop)
    {
        var tracks = Playlists.Tracks(start.Text) is [_, ..] listed ? listed : [[new(start.Address.AbsoluteUri, 0)]];
        _tracks =
            [.. tracks.Select((variants, number) => new TrackFetcher(url, number, start.Address, variants, Habits, _connection, tally))];
        _playout = new(_tracks.Length, Habits.Speed);
        var ends = await Task.WhenAll(_tracks.Select(track => track.EndsAsync(stop)));
        for (TimeSpan? from = TimeSpan.Zero; from is not null;)
        {
            from = await PlayFromAsync(from.Value, ends, stop);
        }
    }

    /// <summary>Plays until the end, or until a seek out of the buffer.</summary>
    /// <returns>Where that seek goes.</returns>
    private async Task<TimeSpan?> PlayFromAsync(TimeSpan from, TimeSpan[][] ends, CancellationToken stop)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task[] fetching = [.. ends.Select((trackEnds, track) => FillAsync(track, trackEnds, from, over))];
        var playing = Task.WhenAll(fetching);
        var seeking = NextSeekAsync(ends[0][^1], over.Token);
        var pausing = KeepPausingAsync(over.Token);
        var seeks = await Task.WhenAny(playing, seeking) == seeking && seeking.IsCompletedSuccessfully;
        await over.CancelAsync();
        await Task.WhenAll(playing, seeking, pausing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!seeks)
        {
            await playing;
            return null;
        }

        _playout!.Seek(await seeking, _clock.Elapsed);
        return await seeking;
    }

    /// <param name="over">A track that fails ends the others through this.</param>
    private async Task FillAsync(int track, TimeSpan[] ends, TimeSpan from, CancellationTokenSource over)
    {
        try
        {
            // A player that would have only a moment to play waits for the next segment too.
            var resumesAt = from == TimeSpan.Zero ? StartsWith : from + Habits.ResumesWith;
            for (var position = Math.Max(0, Array.FindIndex(ends, end => end > from)); position < ends.Length; position++)
            {
                if (_playout!.Ahead(track, _clock.Elapsed) > buffer)
                {
                    await PlayDownToAsync(track, buffer * Habits.RefillsAt, over.Token);
                }

                await _tracks[track].FetchAsync(position, over.Token);
                var isLast = position == ends.Length - 1;
                if (ends[position] > resumesAt || isLast)
                {
                    _playout.Buffer(track, ends[position], isLast, _clock.Elapsed);
                }
            }

            // A viewer goes on watching what is buffered; a downloader is done.
            await PlayDownToAsync(track, buffer == TimeSpan.MaxValue ? buffer : TimeSpan.Zero, over.Token);
        }
        catch (Exception error) when (error is HttpRequestException or FormatException or IOException && !over.IsCancellationRequested)
        {
            Failure ??= error.Message;
            await over.CancelAsync();
        }
    }

    private async Task PlayDownToAsync(int track, TimeSpan level, CancellationToken stop)
    {
        while (_playout!.Ahead(track, _clock.Elapsed) is var ahead && ahead > level)
        {
            var wait = ((ahead - level) / Habits.Speed) + TimerSlack;
            var mayChange = Habits.SeeksEvery is not null;
            await Task.Delay(mayChange ? TimeSpan.Min(wait, SeekerPoll) : wait, stop);
        }
    }

    private async Task<TimeSpan> NextSeekAsync(TimeSpan duration, CancellationToken stop)
    {
        while (true)
        {
            await Task.Delay(Habits.SeeksEvery is { } mean ? Habits.About(mean, Random) : Timeout.InfiniteTimeSpan, stop);
            var target = Habits.SeekTarget(duration, Random);
            if (!_playout!.TrySeekInBuffer(target, Habits.ResumesWith, _clock.Elapsed))
            {
                return target;
            }
        }
    }

    private async Task KeepPausingAsync(CancellationToken stop)
    {
        while (Habits.PausesEvery is { } mean)
        {
            await Task.Delay(Habits.About(mean, Random), stop);
            _playout!.SetPaused(true, _clock.Elapsed);
            await Task.Delay(Habits.PauseLength(Random), stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _playout.SetPaused(false, _clock.Elapsed);
        }
    }
}
