using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>The manager that this node obeys, which is the one with the latest term that it has seen.</summary>
internal sealed class ManagerLink(NodeContext node, PeerCalls peers)
{
    private static readonly TimeSpan AbsentRetryAfter = TimeSpan.FromSeconds(2);

    private TimeSpan _heardAt;

    public Term Term { get; private set; } = new();

    public TimeSpan Silence => node.Now - _heardAt;

    /// <summary>Whether any manager has called. Any thread may ask.</summary>
    public bool IsKnown => Term.Number > 0;

    /// <summary>Notes that a manager has called.</summary>
    /// <returns>False when its term has been superseded.</returns>
    public bool TryFollow(Term term)
    {
        if (Term.Outranks(term))
        {
            return false;
        }

        Term = term;
        _heardAt = node.Now;
        return true;
    }

    /// <summary>A manager that does not answer counts as refusing.</summary>
    public async Task<AdmissionResult> AdmitAsync(AdmissionRequest request, CancellationToken cancel)
    {
        var manager = Term.Manager;
        if (manager.Length == 0 || Silence > Timeouts.SilentManager)
        {
            return Absent(manager);
        }

        var record = request.ToRecord();
        record.Trace = request.Trace;
        var timeout = request.Arrival == Arrival.New ? Timeouts.Newcomer : Timeouts.Returning;
        var (reply, _) = await peers.CallAsync(
            manager, timeout, (peer, options) => new Admissions.AdmissionsClient(peer).AdmitAsync(record, options), cancel);
        return reply is null ? Absent(manager) : reply.ToResult();
    }

    /// <summary>The manager may miss it, since the interface nodes remember too.</summary>
    public void NoteClosed(ViewerRef viewer) =>
        peers.Send(Term.Manager, (peer, options) => new Admissions.AdmissionsClient(peer).CloseAsync(viewer, options));

    private static AdmissionResult Absent(string manager) =>
        new(new(Resource.Node, manager.Length > 0 ? manager : "manager", AbsentRetryAfter));
}
