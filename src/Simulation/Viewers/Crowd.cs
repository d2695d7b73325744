using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Scheduling.Orders;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Viewers;

/// <summary>Who comes, when, and for what.</summary>
/// <param name="Ramp">The time over which they arrive.</param>
/// <param name="Choose">Given a viewer's number, the object to play.</param>
internal sealed record Audience(int Viewers, TimeSpan Ramp, Func<int, Random, string> Choose)
{
    /// <summary>How long the run goes on after the last arrival, unless everyone finishes sooner.</summary>
    public TimeSpan Watch { get; init; } = TimeSpan.FromDays(7);

    /// <summary>How far ahead each player fetches, unless its habits say.</summary>
    public TimeSpan Buffer { get; init; } = TimeSpan.FromSeconds(30);

    public AudienceKind Kind { get; init; }

    /// <summary>How long a viewer watches, unless its habits say.</summary>
    public TimeSpan? Stays { get; init; }

    /// <inheritdoc cref="Player.Reports"/>
    public bool Reports { get; init; }

    public bool IsBehindProxy { get; init; }

    /// <summary>
    /// Whether a refused viewer tries again, at the next interface node, while the rest wait behind. Nobody comes once one has been
    /// refused ten times. Those admitted then keep the mix of titles that was offered.
    /// </summary>
    public bool InTurn { get; init; }
}

/// <summary>How things stood at one moment.</summary>
/// <param name="DiskBusy">The share of the storage nodes' time spent reading, since the last sample.</param>
internal readonly record struct Sample(double Seconds, int Playing, int Refused, int Stalled, double DiskBusy);

/// <summary>Sends an audience to a cluster, and sees how it fares.</summary>
internal sealed class Crowd(SimulatedCluster cluster, Audience audience)
{
    private const int MaxTries = 10;

    private static readonly TimeSpan SamplePeriod = TimeSpan.FromSeconds(2);

    private readonly Random _random = new(cluster.Random.Next());
    private readonly TimeSpan _began = cluster.Time.Now;
    private TimeSpan? _lastArrival;
    private TimeSpan _busy;
    private bool _over;

    /// <summary>Those who were admitted.</summary>
    public List<Player> Players { get; } = [];

    public SortedDictionary<Resource, int> Refusals { get; } = [];

    public SortedDictionary<Admitted, int> Admissions { get; } = [];

    public List<Sample> Samples { get; } = [];

    public int Stalled => Players.Count(player => player.Stalled > TimeSpan.Zero || player.GaveUpAt is not null);

    /// <summary>The mean from the last arrival on.</summary>
    public double DiskBusy =>
        Samples.Where(sample => sample.Seconds >= (_lastArrival - _began)?.TotalSeconds)
            .Select(sample => sample.DiskBusy).DefaultIfEmpty().Average();

    public int MostPlaying => Samples.Max(sample => sample.Playing);

    public double MeanBitrate => Players.Select(player => player.MeanBitrate).DefaultIfEmpty().Average();

    /// <summary>The time within which this share of the seeks had a picture again.</summary>
    public TimeSpan SeekDelay(double share)
    {
        var delays = Players.SelectMany(player => player.Playhead.SeekDelays).Order().ToArray();
        return delays.ElementAtOrDefault((int)Math.Ceiling(share * delays.Length) - 1);
    }

    /// <summary>The start delay that this share of the players keep to.</summary>
    public TimeSpan StartDelay(double share) =>
        Players.Select(player => player.StartDelay).Order().ElementAtOrDefault((int)Math.Ceiling(share * Players.Count) - 1);

    public Crowd Run()
    {
        _busy = TotalBusy();
        cluster.Time.Start(ArriveAsync);
        while (!_over)
        {
            cluster.Time.Run(cluster.Time.Now + SamplePeriod);
            TakeSample();
        }

        return this;
    }

    private async Task ArriveAsync()
    {
        var entries = cluster.Running(Role.Interface).Select(owner => owner.Name).ToArray();
        for (var viewer = 0; viewer < audience.Viewers; viewer++)
        {
            await cluster.Time.DelayAsync(audience.Ramp / audience.Viewers * 2 * _random.NextDouble());
            var habits = Habits.Of(audience.Kind, viewer);
            var player = new Player(cluster, audience.Buffer)
            {
                Habits = habits with { Stays = habits.Stays ?? audience.Stays },
                Reports = audience.Reports,
                IsBehindProxy = audience.IsBehindProxy,
            };
            var name = audience.Choose(viewer, _random);
            var result = await player.OpenAsync(name, entries[viewer % entries.Length]);
            for (var tries = 1; audience.InTurn && result.Refusal is not null && tries < MaxTries; tries++)
            {
                await cluster.Time.DelayAsync(TimeSpan.FromSeconds(0.5 + _random.NextDouble()));
                result = await player.OpenAsync(name, entries[(viewer + tries) % entries.Length]);
            }

            if (result.Refusal is null)
            {
                Admissions[result.How] = Admissions.GetValueOrDefault(result.How) + 1;
                Players.Add(player);
                continue;
            }

            Refusals[result.Refusal.Resource] = Refusals.GetValueOrDefault(result.Refusal.Resource) + 1;
            if (audience.InTurn)
            {
                break;
            }
        }

        _lastArrival = cluster.Time.Now;
    }

    private TimeSpan TotalBusy() => TimeSpan.FromTicks(cluster.Running(Role.Storage).Sum(node => node.Disk.Busy.Ticks));

    private void TakeSample()
    {
        var now = cluster.Time.Now;
        var busy = TotalBusy();
        var playing = Players.Count(player => !player.IsOver);
        var share = (busy - _busy) / SamplePeriod / cluster.Running(Role.Storage).Count();
        Samples.Add(new((now - _began).TotalSeconds, playing, Refusals.Values.Sum(), Stalled, share));
        _busy = busy;
        _over = _lastArrival is { } last && (playing == 0 || now - last >= audience.Watch);
    }
}
