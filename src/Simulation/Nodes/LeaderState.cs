using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Caching;
using Rondo.Protocol;

namespace Rondo.Simulation.Nodes;

/// <summary>All that a manager knows during one term, and its ways to the other parties.</summary>
internal sealed class LeaderState(ManagerNode manager, Term term) : IAdmissionParties
{
    public Term Term => term;

    public FeedDirectory Directory { get; } = new(manager.Cluster.PlanOf(manager.Map.Cluster.Members));

    /// <summary>The members that the directory's routes follow from.</summary>
    public ClusterRecord RoutedFor { get; set; } = manager.Map.Cluster;

    public PopularTitles Popular { get; } = new();

    /// <summary>Whether every interface node has reported or been found silent.</summary>
    public bool Informed { get; set; }

    public TimeSpan Now => manager.Time.Now;

    public IReadOnlySet<string> FailedStorage => manager.Failed;

    public ulong NewReservation() => manager.Cluster.NewId();

    public async Task<Refusal?> ReserveAsync(string storage, DiskRequest request)
    {
        var answer = await manager.Wire.AskAsync(manager, storage, Timeouts.Party, (StorageNode node) => node.Reserve(request));
        if (!answer.Came)
        {
            manager.NoteHealth(storage, answers: false);
        }

        return answer.Came ? answer.Value : Refusal.NoAnswer(storage);
    }

    /// <summary>The next attempt follows at once, and must find the time free, as it would on one connection.</summary>
    public void Release(string storage, ulong reservation) =>
        _ = manager.Wire.AskAsync(manager, storage, Timeouts.Party, (StorageNode node) =>
    {
        node.Disk.Controller.Release(reservation);
        return true;
    });

    public async Task<Refusal?> AddSessionAsync(string owner, Feed feed, bool opens, ViewerSession session, Precedence precedence)
    {
        var answer = await manager.Wire.AskAsync(manager, owner, Timeouts.Party, (OwnerNode node) =>
            node.Obeys(term) ? (Obeyed: true, Refusal: node.AddSession(feed, opens, session, precedence)) : default);
        if (answer is { Came: true, Value.Obeyed: false })
        {
            manager.StepDown(this);
        }

        return answer.Value.Obeyed ? answer.Value.Refusal : Refusal.NoAnswer(owner);
    }

    public void EndSession(string owner, ulong viewer) => manager.Wire.Tell(manager, owner, (OwnerNode node) =>
    {
        if (node.Obeys(term))
        {
            node.Sessions.EndSession(viewer);
        }
    });
}
