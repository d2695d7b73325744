using Rondo.Api.Clusters;
using Rondo.Api.Values;
using Rondo.Core;
using Rondo.Simulation.Reports;

namespace Rondo.Simulation.Setups;

/// <summary>
/// The processor time of the production manager, on the real clock. Every message to and from it is serialised and parsed. The
/// other nodes agree to everything at once, and their small share of the time is counted too.
/// </summary>
internal static class ManagerCost
{
    public static readonly TitleShape Film = new(Bitrate: 2e6, TimeSpan.FromHours(2)) { Burst = 3, Sound = 128e3 };

    private const int Titles = 1000;
    private const int Trials = 5000;

    /// <summary>An admission on a full link is many times as dear, so fewer are timed.</summary>
    private const int TrialsOnFullLinks = 2000;

    /// <summary>With these, a storage node reads about 100 MB/s and an interface node sends about 270 MB/s.</summary>
    private const int ViewersForEachStorageNode = 400;
    private const int ViewersForEachInterfaceNode = 1000;
    private const int MinStorageNodes = 8;

    /// <summary>Of a link's bandwidth, when the links are to be nearly full. Peaks of three times the mean then no longer fit.</summary>
    private const double MeanShareOfFullLinks = 0.6;

    private static readonly TitleShape Clip = Film with { Length = TimeSpan.FromSeconds(20) };

    /// <summary>A stream takes more than its mean while it starts, so a quicker rush would be refused.</summary>
    private static readonly TimeSpan GapOnFullLinks = TimeSpan.FromMilliseconds(200);

    private static readonly TimeSpan SteadyPeriod = TimeSpan.FromSeconds(60);

    public static Table Measure(Trial trial)
    {
        // Once for the compiler, whose optimised code replaces the first version while this runs.
        Row(Clip, viewers: 10_000, fullLinks: false, trial);
        return new(
            "The manager's processor time on this machine",
            ["Playing", "Titles", "Links", "Nodes", "Start us", "Seek us", "Starts a second", "Steady share of a core %"],
            [
                Row(Clip, viewers: 1000, fullLinks: false, trial),
                Row(Film, viewers: 1000, fullLinks: false, trial),
                Row(Film, viewers: 10_000, fullLinks: false, trial),
                Row(Film, viewers: 100_000, fullLinks: false, trial),
                Row(Film, viewers: 1000, fullLinks: true, trial),
            ],
            new("Microseconds", 4, 5) { Logarithmic = true });
    }

    public static MediaClusterSpec SpecOf(int viewers) => new()
    {
        Storage = new() { Replicas = Math.Max(MinStorageNodes, viewers / ViewersForEachStorageNode) },
        Interface = new() { Replicas = Math.Max(2, viewers / ViewersForEachInterfaceNode) },

        // With gangs, many starts would only join one, which costs less.
        Cache = new() { GangWindow = Duration.FromSeconds(0) },
    };

    private static object[] Row(TitleShape shape, int viewers, bool fullLinks, Trial trial)
    {
        var spec = SpecOf(viewers);
        if (fullLinks)
        {
            var meanRate = (shape.Bitrate + shape.Sound) / 8 * viewers / spec.Interface.Replicas;
            spec = spec with { Network = new() { LinkBandwidth = new((long)(meanRate / MeanShareOfFullLinks)) } };
        }

        var rig = new ManagerRig(new(spec, shape.Catalogue(Titles, trial.Seed)), trial);

        // The crowd comes within one title's length, so that nobody has finished.
        var gap = fullLinks ? GapOnFullLinks : TimeSpan.Min(shape.Length / viewers, ManagerRig.MaxGap);
        rig.Repeat(viewers, gap, rig.Start);

        var trials = fullLinks ? TrialsOnFullLinks : Trials;
        var start = Time(() => rig.Repeat(trials, gap, rig.Replace)) / trials;
        var seek = Time(() => rig.Repeat(trials, gap, rig.Seek)) / trials;

        // In the steady state each viewer is replaced after one film.
        var turnover = Film.Length / viewers;
        var steady = Time(() => rig.Repeat((int)(SteadyPeriod / turnover), turnover, rig.Replace)) / SteadyPeriod;
        return
        [
            rig.Playing,
            new Duration(shape.Length).ToString(),
            fullLinks ? "nearly full" : "default",
            spec.Storage.Replicas + spec.Interface.Replicas,
            Math.Round(start.TotalMicroseconds),
            Math.Round(seek.TotalMicroseconds),
            Math.Round(1 / start.TotalSeconds),
            Math.Round(100 * steady, 1),
        ];
    }

    /// <summary>Of all threads, so that the garbage collector's counts.</summary>
    private static TimeSpan Time(Action work)
    {
        var before = Environment.CpuUsage.TotalTime;
        work();
        return Environment.CpuUsage.TotalTime - before;
    }
}
