using Rondo.Protocol;
using Rondo.Simulation.Viewers;

namespace Rondo.Simulation.Chaos;

/// <summary>Fails a run on any stall that docs/guarantees.md rules out. Each excuse here is a sentence of that page.</summary>
internal sealed class StallCheck
{
    /// <summary>How long after a fault's end its backlog may still be felt.</summary>
    private static readonly TimeSpan Aftermath = TimeSpan.FromSeconds(10);

    /// <summary>How long after a start or a seek a stream's lead is still too short to cover a second read.</summary>
    private static readonly TimeSpan LeadBuilding = TimeSpan.FromSeconds(15);

    private readonly ChaosRun _run;
    private readonly List<ViewerHistory> _viewers = [];
    private readonly Strain _strain;

    public StallCheck(ChaosRun run)
    {
        _run = run;
        _strain = new(run);
    }

    public bool IsAnyFaultFelt => FaultsBetween(_run.Cluster.Time.Now, _run.Cluster.Time.Now).Any();

    public ViewerHistory Watch(Player player)
    {
        _viewers.Add(new(player, _run.Cluster));
        return _viewers[^1];
    }

    /// <summary>Call this when the viewers have finished, since a request that explains a stall may end after it.</summary>
    public void Judge()
    {
        foreach (var viewer in _viewers)
        {
            var player = viewer.Player;
            var whole = new Stall(player.AdmittedAt + LeadBuilding, player.AdmittedAt + player.Placed.Duration);
            if (FaultsBetween(whole.From, whole.To).Any() && ExcuseFor(viewer, whole) is null)
            {
                _run.Count("Viewers held to the guarantee through a fault");
            }

            IEnumerable<Stall> gaveUp = player.GaveUpAt is { } at ? [new(at, at)] : [];
            foreach (var stall in player.Playhead.Stalls.Concat(gaveUp))
            {
                var excuse = ExcuseFor(viewer, stall) ?? throw new ViolationException(Violation.Stalled, Describe(viewer, stall));
                _run.Count($"Stalls excused: {excuse}");
            }
        }
    }

    private string Describe(ViewerHistory viewer, Stall stall)
    {
        var what = stall.From == stall.To ? "gave up" : $"stalled for {(stall.To - stall.From).TotalSeconds:0.00} s";
        var faults = FaultsBetween(viewer.Player.AdmittedAt, stall.To)
            .Select(fault => $"{fault.Node} {fault.Harm}")
            .Distinct()
            .DefaultIfEmpty("no fault");
        return $"A viewer of {viewer.Player.Placed.Key.Name}, admitted at {viewer.Player.AdmittedAt.TotalSeconds:0.00} s, {what} "
            + $"at {stall.From.TotalSeconds:0.00} s, with {string.Join(" and ", faults)}.\n{viewer}";
    }

    private IEnumerable<Fault> FaultsBetween(TimeSpan from, TimeSpan to) =>
        _run.Faults.Struck.Concat(_strain.LackingData).Where(fault => fault.From <= to && fault.Until + Aftermath >= from);

    /// <summary>A chunk may be needed long after it was asked for, so every fault since the viewer's admission counts.</summary>
    private string? ExcuseFor(ViewerHistory viewer, Stall stall)
    {
        var player = viewer.Player;
        var spec = _run.Cluster.Spec;
        var faults = FaultsBetween(player.AdmittedAt, stall.To).ToList();
        var interfaceFailed = faults.Exists(fault => fault.Role == Role.Interface);
        var moved = viewer.SeekAt <= stall.To || viewer.PauseAt <= stall.To;
        if (_run.Declared.DeletedAt(player.Placed.Key.Name) <= stall.To)
        {
            return "the object was deleted";
        }

        if (player.JoinedLive && (faults.Count > 0 || _run.Live!.WasOffAir(player.AdmittedAt, stall.To)))
        {
            return "a fault or the feed held up a live title";
        }

        if (faults.Exists(fault => fault.Harm == Harm.SlowDisk))
        {
            return "a disk was slow";
        }

        if (_run.Archive is { } archive && archive.WasCold(player.Placed.Key.Name, player.AdmittedAt, stall.To)
            && (moved || archive.HadTrouble(player.AdmittedAt - Aftermath, stall.To) || faults.Exists(fault => fault.Role == Role.Storage)))
        {
            return "a recall was slowed, broken off or jumped past";
        }

        var storageDown = PeakDown(faults, Role.Storage);
        if (storageDown >= ChaosShape.Copies)
        {
            return "as many storage nodes were down as there are copies";
        }

        if (storageDown > spec.Admission.FailuresToTolerate && _strain.HadCrowdedDisk(player.AdmittedAt, stall.To))
        {
            return "a storage node was down, with no time held back and little room";
        }

        if (PeakDown(faults, Role.Interface) >= spec.Interface.Replicas)
        {
            return "every interface node was down";
        }

        if (faults.Exists(fault => fault is { Role: Role.Interface, Harm: Harm.Frozen or Harm.CutOff }))
        {
            return "an interface node hung or was cut off";
        }

        if (interfaceFailed && _strain.HadFullLink(player.AdmittedAt, stall.To))
        {
            return "an interface node was down, and a survivor's link was full";
        }

        if (viewer.WasUnreservedBy(stall.To) && (moved || interfaceFailed))
        {
            return "a seek, a resume or a move found no room or no manager";
        }

        if (viewer.UnseenSeekAt <= stall.From)
        {
            return "a seek could not be seen";
        }

        var sinceSeek = stall.From - viewer.SeekAt;
        if (spec.Network.Uplink is not null && sinceSeek > TimeSpan.Zero && sinceSeek < 2 * player.Placed.LongestSegment)
        {
            return "a seek ended so near a chunk's end that a full uplink could not bring the next in time";
        }

        var startedAt = viewer.SeekAt <= stall.From ? viewer.SeekAt.Value : player.AdmittedAt;
        var nodeFailed = interfaceFailed || faults.Exists(fault => fault.Role == Role.Storage);
        return nodeFailed && stall.From < startedAt + LeadBuilding ? "a node failed before the stream had its lead" : null;
    }

    private static int PeakDown(List<Fault> faults, Role role)
    {
        var struck = faults.FindAll(fault => fault.Role == role);
        int DownAt(TimeSpan moment) =>
            struck.Where(fault => fault.From <= moment && fault.Until + Aftermath >= moment).DistinctBy(fault => fault.Node).Count();

        return struck.Select(fault => DownAt(fault.From)).DefaultIfEmpty().Max();
    }
}
