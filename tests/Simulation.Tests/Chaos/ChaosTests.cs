using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Network;
using Rondo.Core.Scheduling.Models;
using Rondo.Nodes.Manager;
using Rondo.Nodes.Storage;
using Rondo.Protocol;
using Rondo.Simulation.Chaos;
using Rondo.Simulation.Setups;

namespace Rondo.Simulation.Tests.Chaos;

public sealed class ChaosTests
{
    private const int Seeds = 40;
    private static readonly TimeSpan Calm = ChaosRun.Storm + Faults.MaxLength;

    [Fact]
    public void Every_check_holds_through_every_kind_of_fault()
    {
        var outcomes = new Trial(Seed: 0).Each(Enumerable.Range(1, Seeds), seed => new ChaosRun(seed).Run());

        Assert.Empty(outcomes.Where(outcome => outcome.Violation is not null)
            .Select(outcome => $"rondo simulate --chaos 1 --seed {outcome.Seed}: {outcome.Detail}"));
        string[] wanted =
        [
            "Storage crashes", "Interface crashes", "Manager crashes", "Control crashes", "Frozen processes", "Partitions", "Volumes wiped",
            "Slow disks", "Hung disks", "Full disks", "Rotten packs", "Garbled transfers", "Clock steps", "Seeks", "Pauses",
            "Viewers refused", "Refusals checked", "Viewers held to the guarantee through a fault", "Cold starts",
        ];
        string[] ofArchives =
        [
            "Slow buckets", "Failing buckets", "Silent buckets", "Buckets wiped", "Kills during archiving", "Kills during eviction",
            "Kills during recall",
        ];
        Assert.All(ofArchives, met => Assert.Contains(outcomes, outcome => outcome.Counts.ContainsKey(met)));
        Assert.All(wanted, met => Assert.InRange(outcomes.Sum(outcome => outcome.Counts.GetValueOrDefault(met)), Seeds / 10, int.MaxValue));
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
    public void A_disk_that_claims_thrice_its_speed_is_found_overbooked() => AssertFound(
        Violation.Overbooked,
        "the disk of",
        run => run.Cluster.Booted += machine =>
            machine.TuneDisk = settings => settings with { Disk = new RatedDisk(3 * settings.Disk.Bandwidth, 1000) },
        only: spec => spec.Storage.Disk.Bandwidth?.Value == 1_000_000);

    [Fact]
    public void An_interface_node_that_claims_more_memory_is_found_overbooked() => AssertFound(
        Violation.Overbooked,
        "of buffers",
        run => run.Declared.Spec = run.Declared.Spec with { Interface = run.Declared.Spec.Interface with { Serving = new() } },
        only: spec => spec.Interface.Serving.Buffer.Value < 100 << 20);

    [Fact]
    public void A_manager_that_is_not_told_of_narrow_links_is_found_to_overbook_them() => AssertFound(
        Violation.Overbooked,
        "the link",
        run => run.Declared.Spec = run.Declared.Spec with { Network = new() },
        only: spec => spec.Network.Links is [_, ..] && spec.Cache.Policy == CachePolicy.None);

    [Fact]
    public void A_disk_that_claims_half_its_speed_is_found_to_refuse_needlessly() => AssertFound(
        Violation.Refused,
        "for Disk",
        run => run.Cluster.Booted += machine =>
            machine.TuneDisk = settings => settings with { Disk = new RatedDisk(settings.Disk.Bandwidth / 2, 1000) },
        only: spec => spec.Storage.Disk.Bandwidth?.Value == 1_000_000);

    [Fact]
    public void An_uplink_that_carries_half_of_what_is_declared_is_found_to_stall_viewers() => AssertFound(
        Violation.Stalled, "stalled for", run => run.Cluster.Uplink!.BytesPerSecond /= 2, only: spec => spec.Network.Uplink is not null);

    [Fact]
    public void A_stall_that_no_fault_explains_is_found() => AssertFound(Violation.Stalled, "stalled for", run =>
        run.Cluster.Time.At(ChaosRun.Storm / 2, () =>
        {
            foreach (var machine in run.Cluster.Running(Role.Interface))
            {
                machine.ViewerPort.Pass(run.Cluster.Time.Now, seconds: 20);
            }
        }));

    [Fact]
    public void Losing_more_volumes_than_there_are_copies_is_found() => AssertFound(Violation.Lost, "No node has", run =>
        run.Cluster.Time.At(ChaosRun.Storm, () =>
        {
            foreach (var machine in run.Cluster.Running(Role.Storage))
            {
                machine.Volume.Packs.Clear();
            }
        }));

    [Fact]
    public void A_copy_that_no_node_can_store_is_found_missing() => AssertFound(Violation.Unsettled, "storage-0 lacks its copy", run =>
        From(run, Calm, () =>
        {
            // With room anywhere, the copy would be made again there.
            foreach (var machine in run.Cluster.Running(Role.Storage))
            {
                machine.Volume.Full = true;
            }

            if (run.Data.CanLoseAVolume())
            {
                run.Cluster.Machines["storage-0"].Volume.Packs.Clear();
            }
        }));

    [Fact]
    public void A_pack_that_no_object_claims_is_found_orphaned() => AssertFound(Violation.Unsettled, "holds an orphan, stray@1", run =>
        From(run, ChaosRun.Storm, () => run.Cluster.Machines["storage-0"].Volume.Packs[new("stray", "1", 0)] =
            new(new() { Id = new() { Name = "stray", Version = "1" }, Placement = new() }, new(), [], 0, 0)));

    [Fact]
    public void A_lease_renewed_for_nobody_is_found() => AssertFound(Violation.Unsettled, "storage-0 holds a reservation", run =>
        From(run, Calm, () =>
        {
            var node = (StorageNode)run.Cluster.Machines["storage-0"].Node;
            node.Store.Engine.Controller.Reserve(new(ulong.MaxValue, DiskDemand.Of([]), Precedence.Restored), node.Context.Now);
        }));

    [Fact]
    public void A_buffer_that_is_never_returned_is_found_leaked() => AssertFound(Violation.Unsettled, "storage-0 holds a buffer", run =>
        run.Cluster.Time.At(Calm, () => run.Cluster.Machines["storage-0"].Process.Chunks.Rent(1, 0)));

    [Fact]
    public void A_cluster_that_settles_by_refusing_everyone_is_found_unplayable() => AssertFound(Violation.Unplayable, "refused", run =>
        run.Cluster.Time.At(Calm, () =>
            run.Declared.Spec =
                run.Declared.Spec with { Interface = run.Declared.Spec.Interface with { Serving = new() { Buffer = new(1) } } }));

    [Fact]
    public void A_manager_that_books_playing_feeds_again_is_found_churning() => AssertFound(Violation.Churning, "booked links", run =>
        From(run, Calm, () =>
        {
            foreach (var manager in run.Cluster.Running<ManagerNode>().Where(manager => manager.Leader is not null))
            {
                var directory = manager.Leader!.Directory;
                foreach (var traffic in directory.Feeds.Select(entry => entry.Traffic).OfType<Traffic>())
                {
                    directory.Links.Release(traffic, manager.Context.Now);
                    directory.Links.Book(traffic, manager.Context.Now);
                }
            }
        }));

    [Fact]
    public void An_exception_in_a_nodes_background_work_fails_the_seed() => AssertFound(Violation.Crashed, "planted", run =>
        run.Cluster.Time.At(Calm, () =>
            run.Cluster.Machines["manager-0"].Process.Loop.Start(() => Task.FromException(new InvalidOperationException("planted")))));

    [Fact]
    public void Work_that_never_waits_fails_the_seed() => AssertFound(Violation.Crashed, "loops without waiting", run =>
    {
        void Again() => run.Cluster.Time.After(TimeSpan.Zero, Again);

        run.Cluster.Time.At(ChaosRun.Storm, Again);
    });

    /// <summary>Injects a fault once a second from some moment on.</summary>
    private static void From(ChaosRun run, TimeSpan moment, Action inject) =>
        run.Cluster.Time.At(moment, () => run.Cluster.Time.Every(TimeSpan.FromSeconds(1), inject));

    /// <summary>Plants a fault in one seed after another, until a check finds it.</summary>
    /// <param name="only">The clusters that the fault can harm.</param>
    private static void AssertFound(Violation kind, string detail, Action<ChaosRun> plant, Predicate<MediaClusterSpec>? only = null)
    {
        var runs = Enumerable.Range(1, 100).Select(seed => new ChaosRun(seed)).Where(run => only?.Invoke(run.Cluster.Spec) != false);
        var outcomes = runs.Take(10).Select(run =>
        {
            plant(run);
            return run.Run();
        });

        Assert.Contains(outcomes, outcome => outcome.Violation == kind && outcome.Detail.Contains(detail, StringComparison.Ordinal));
    }
}
