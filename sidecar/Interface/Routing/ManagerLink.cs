using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Protocol;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Routing;

/// <summary>The manager that this node obeys, which is the one with the latest term that it has seen.</summary>
internal sealed class ManagerLink(Peers peers, NodeClock clock)
{
    private readonly Lock _lock = new();
    private TimeSpan _heardAt;

    public Term Term { get; private set; } = new();

    public TimeSpan Silence => clock.Now - _heardAt;

    /// <summary>False when the term has been superseded.</summary>
    public bool Follow(Term term)
    {
        lock (_lock)
        {
            if (Term.Outranks(term))
            {
                return false;
            }

            Term = term;
            _heardAt = clock.Now;
            return true;
        }
    }

    public async Task<AdmissionResult> AdmitAsync(AdmissionRequest request, CancellationToken cancel)
    {
        var manager = Term.Manager;
        var absent = new AdmissionResult(new(Resource.Node, manager.Length > 0 ? manager : "manager", TimeSpan.FromSeconds(2)));
        if (manager.Length == 0 || Silence > Timeouts.SilentManager)
        {
            return absent;
        }

        var record = new AdmitRequest
        {
            Session = request.Session.ToRecord(),
            Schedule = request.Schedule.ToRecord(),
            Entry = request.Entry,
            Arrival = (AdmitRequest.Types.Arrival)request.Arrival,
            Tried = request.Tried,
        };
        try
        {
            var deadline = clock.After(request.Arrival == Arrival.New ? Timeouts.Newcomer : Timeouts.Returning);
            var reply = await new Admissions.AdmissionsClient(peers.To(manager)).AdmitAsync(record, null, deadline, cancel);
            return new(reply.Refusal?.ToRefusal(), reply.Owner, TimeSpan.FromTicks(reply.DelayTicks));
        }
        catch (RpcException)
        {
            return absent;
        }
    }
}
