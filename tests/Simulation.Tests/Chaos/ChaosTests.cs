using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Scheduling.Models;
using Rondo.Protocol;
using Rondo.Simulation.Chaos;
using Rondo.Simulation.Nodes;
using Rondo.Simulation.Setups;

namespace Rondo.Simulation.Tests.Chaos;

public sealed class ChaosTests
{
    private static readonly TimeSpan Calm = ChaosRun.Storm + Faults.Longest;

    [Fact]
    public void Every_check_holds_on_two_hundred_seeds()
    {
        var outcomes = new Trial(Seed: 0).Each(Enumerable.Range(1, 200), seed => new ChaosRun(seed).Run());

        Assert.Empty(outcomes.Where(outcome => outcome.Violation is not null)
            .Select(outcome => $"rondo simulate --chaos 1 --seed {outcome.Seed}: {outcome.Detail}"));
        string[] crashes = ["Storage crashes", "Interface crashes", "Manager crashes", "Control crashes"];
        foreach (var met in crashes.Concat(["Partitions", "Volumes wiped", "Slow disks", "Viewers refused"]))
        {
            Assert.True(outcomes.Sum(outcome => outcome.Counts.GetValueOrDefault(met)) > 100, met);
        }
    }

    [Fact]
    public void A_seed_replays_event_for_event()
    {
        var one = new ChaosRun(5);
        var other = new ChaosRun(5);

        Assert.Equal(one.Run().Events, other.Run().Events);
        Assert.Equal(one.Story, other.Story);
    }

    [Fact]
    public void A_disk_that_claims_thrice_its_speed_is_found_overbooked() =>
        AssertFound(Violation.Overbooked, "the disk of", TimeSpan.Zero, run =>
        {
            foreach (var disk in run.Cluster.Running<StorageNode>().Select(node => node.Disk.Controller))
            {
                disk.Configure(
                    disk.Settings with { Disk = new RatedDisk(3 * run.Cluster.Disk.Disk.Bandwidth, 1000) }, run.Cluster.Time.Now);
            }
        });

    [Fact]
    public void An_owner_that_claims_more_memory_is_found_overbooked() =>
        AssertFound(Violation.Overbooked, "of buffers", TimeSpan.Zero, run =>
        {
            foreach (var owner in run.Cluster.Running<OwnerNode>())
            {
                owner.Rules = owner.Rules with { Limits = owner.Rules.Limits with { BufferBytes = 1L << 40 } };
            }
        }, only: spec => spec.Interface.Serving.Buffer.Value < 100 << 20);

    [Fact]
    public void A_manager_that_forgets_its_links_is_found_to_overbook_them() =>
        AssertFound(Violation.Overbooked, "the link", TimeSpan.Zero, run =>
        {
            foreach (var leader in run.Cluster.Running<ManagerNode>().Select(manager => manager.LeaderState).OfType<LeaderState>())
            {
                leader.Directory.Reroute(run.Cluster.PlanOf([]), run.Cluster.Time.Now);
            }
        }, only: spec => spec.Network.Links is [_, ..] && spec.Cache.Policy == CachePolicy.None);

    [Fact]
    public void Losing_more_volumes_than_there_are_copies_is_found() =>
        AssertFound(Violation.Lost, "No node has", ChaosRun.Storm, run =>
        {
            foreach (var node in run.Cluster.Running<StorageNode>().Take(ChaosRun.Copies))
            {
                node.Volume.Delete(_ => true);
            }
        });

    [Fact]
    public void A_node_that_keeps_no_pack_is_found_short_of_copies() =>
        AssertFound(Violation.Unsettled, "storage-0 lacks its copy", Calm, run =>
        ((StorageNode)run.Cluster.Nodes["storage-0"]).Volume.Delete(pack => !pack.IsWhole || run.Data.CanLoseAVolume()),
        TimeSpan.FromMilliseconds(100));

    [Fact]
    public void A_pack_that_no_object_claims_is_found_orphaned() =>
        AssertFound(Violation.Unsettled, "holds an orphan, stray@1", ChaosRun.Storm, run =>
        ((StorageNode)run.Cluster.Nodes["storage-0"]).Volume.Begin(
            new() { Id = new() { Name = "stray", Version = "1" }, Placement = new() }, PackSummary.Types.State.Whole));

    [Fact]
    public void A_lease_that_is_renewed_for_nobody_is_found_leaked() =>
        AssertFound(Violation.Unsettled, "storage-0 holds a reservation", ChaosRun.Storm, run =>
        ((StorageNode)run.Cluster.Nodes["storage-0"]).Reserve(
            new(ulong.MaxValue, new([], new Dictionary<string, IReadOnlyList<PlannedRead>>(), 1), Precedence.Restored)));

    [Fact]
    public void A_cluster_that_settles_by_refusing_everyone_is_found_unplayable() =>
        AssertFound(Violation.Unplayable, "refused", Calm, run =>
        {
            foreach (var owner in run.Cluster.Running<OwnerNode>())
            {
                owner.Rules = owner.Rules with { Limits = owner.Rules.Limits with { BufferBytes = 1 } };
            }
        });

    [Fact]
    public void An_exception_in_work_that_nobody_awaits_fails_the_seed() => AssertFound(Violation.Crashed, "planted", Calm, run =>
        run.Cluster.Time.Start(() => Task.FromException(new InvalidOperationException("planted"))));

    /// <summary>Injects a fault again and again from some moment on, in one seed after another until it is found.</summary>
    /// <param name="only">The clusters that the fault can harm.</param>
    private static void AssertFound(
        Violation kind,
        string detail,
        TimeSpan from,
        Action<ChaosRun> inject,
        TimeSpan? period = null,
        Predicate<MediaClusterSpec>? only = null)
    {
        var runs = Enumerable.Range(1, 100).Select(seed => new ChaosRun(seed));
        var outcomes = runs.Where(run => only?.Invoke(run.Cluster.Spec) != false).Take(10).Select(run =>
        {
            void Repeat()
            {
                inject(run);
                run.Cluster.Time.After(period ?? TimeSpan.FromSeconds(1), Repeat);
            }

            run.Cluster.Time.At(from, Repeat);
            return run.Run();
        });

        Assert.Contains(outcomes, outcome => outcome.Violation == kind && outcome.Detail.Contains(detail, StringComparison.Ordinal));
    }
}
