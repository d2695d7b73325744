using System.Diagnostics;
using Google.Protobuf;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Network;
using Rondo.Core.Planning;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Simulation.Reports;

namespace Rondo.Simulation.Setups;

/// <summary>The processor time of the manager's own code, on the real clock, with parties that agree to everything at once.</summary>
internal static class ManagerCost
{
    private const int Admissions = 100;
    private const int Syncs = 9;
    private const int SyncsASecond = 2;
    private const int ViewersForEachNode = 80;

    private static readonly TitleShape Film = new(2e6, TimeSpan.FromHours(2)) { Sound = 128e3 };

    /// <summary>Those already playing cost a sync the same whatever they play, and short titles session them sooner.</summary>
    private static readonly TitleShape Clip = Film with { Length = TimeSpan.FromSeconds(20) };

    /// <summary>The last column is for a steady crowd, in which each viewer is replaced after one film.</summary>
    public static Table Measure(Trial trial, int[] crowds)
    {
        // Once for the compiler.
        _ = Row(crowds[0], trial);
        return new(
            "The manager's time on this machine, with films of two hours",
            ["Viewers", "Storage nodes", "Interface nodes", "Admission ms", "Sync ms", "Share of one core %"],
            [.. crowds.Select(viewers => Row(viewers, trial))],
            new("Milliseconds", 3, 4));
    }

    private static object[] Row(int viewers, Trial trial)
    {
        var spec = Scale.SpecOf(Math.Clamp(viewers / ViewersForEachNode, 8, 256));
        var plan = RolePlan.For(spec.Storage.Replicas, spec.Interface.Replicas, 1);
        var directory = new FeedDirectory((spec.Network with { LinkBandwidth = new(1_000_000_000_000) })
            .ToPlan(plan.Storage.Concat(plan.Interfaces).Select(name => (name, new Site(name, ""), default(Cell)))));
        var parties = new Agreeable(plan.Interfaces);
        var coordinator = new AdmissionCoordinator(parties, directory);
        var rules = spec.ToAdmissionRules();
        var clips = Timelines(Clip, plan.Storage.Count);
        var films = Timelines(Film, 8);

        Sync(0);
        for (var viewer = 0; viewer < viewers; viewer++)
        {
            Admit(clips, viewer);
        }

        var sync = Median(Syncs, Sync);
        var admission = Median(Admissions, viewer => Admit(films, viewers + viewer));

        // Freeing a feed's links when it ends is part of each viewer's cost.
        var ending = directory.Feeds.Where(entry => films.Contains(entry.Feed.Schedule.Placed)).ToArray();
        var release = Median(ending.Length, feed => directory.Links.Release(ending[feed].Traffic!, parties.Now));
        var load = (SyncsASecond * sync) + ((admission + release) * viewers / Film.Length.TotalSeconds);
        return [viewers, plan.Storage.Count, plan.Interfaces.Count,
            Math.Round(admission, 2), Math.Round(sync, 2), Math.Round(load / 10, 1)];

        PlacedTimeline[] Timelines(TitleShape shape, int count) =>
        [
            .. shape.Catalogue(count, trial.Seed).Select((stored, ordinal) =>
            {
                var placement =
                    Placer.Place([.. plan.Storage.Select(name => new StorageSite(name, name))], new(null, 1, 1, null), ordinal);
                return new PlacedTimeline(stored, Timeline.Whole(stored.Title), segment =>
                    placement.NodesOf(segment.Strand.Kind, segment.Index));
            }),
        ];

        void Admit(PlacedTimeline[] timelines, int viewer)
        {
            trial.Cancel.ThrowIfCancellationRequested();
            var request = new AdmissionRequest(new((ulong)viewer + 1, ""),
                new(timelines[viewer % timelines.Length]), plan.Interfaces[viewer % plan.Interfaces.Count]);
            if (coordinator.AdmitAsync(request, rules).GetAwaiter().GetResult().Refusal is { } refusal)
            {
                throw new InvalidOperationException($"Every party agrees, yet a viewer was refused: {refusal}");
            }
        }

        void Sync(int round)
        {
            parties.Now += TimeSpan.FromMilliseconds(1);
            directory.TendOrphans(parties.Now);
            foreach (var (owner, feeds) in parties.Feeds)
            {
                directory.Sync(
                    new(owner, 1, true, 0, new HashSet<ObjectVersion>()), feeds, parties.FailedStorage, parties.Now, parties.Now);
            }
        }
    }

    /// <returns>Milliseconds.</returns>
    private static double Median(int count, Action<int> work) => Enumerable.Range(0, count).Select(number =>
    {
        var start = Stopwatch.GetTimestamp();
        work(number);
        return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    }).ToList().Order().ElementAt(count / 2);

    private sealed class Agreeable(IEnumerable<string> owners) : IAdmissionParties
    {
        private ulong _last;

        public Dictionary<string, List<FeedReport>> Feeds { get; } = owners.ToDictionary(owner => owner, _ => new List<FeedReport>());

        public TimeSpan Now { get; set; }

        public IReadOnlySet<string> FailedStorage { get; } = new HashSet<string>();

        public ulong NewReservation() => ++_last;

        /// <summary>Encoding a booking is the manager's work too.</summary>
        public Task<Refusal?> ReserveAsync(string storage, DiskRequest request)
        {
            request.ToRecord().WriteTo(Stream.Null);
            return Task.FromResult<Refusal?>(null);
        }

        public Task<Refusal?> AddSessionAsync(string owner, Feed feed, bool opens, ViewerSession session, Precedence precedence)
        {
            Feeds[owner].Add(new(feed, [session]));
            return Task.FromResult<Refusal?>(null);
        }

        public void Release(string storage, ulong reservation)
        {
        }

        public void EndSession(string owner, ulong viewer)
        {
        }
    }
}
