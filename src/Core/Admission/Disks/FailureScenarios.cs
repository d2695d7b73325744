namespace Rondo.Core.Admission.Disks;

/// <summary>
/// The sets of accounts that a disk may have to serve at once: its own, those of failed peers, and any that may yet fail.
/// </summary>
internal sealed class FailureScenarios
{
    private readonly List<DiskAccount> _scenario = [];
    private readonly List<DiskAccount> _healthy = [];
    private int _furtherFailures;

    public void Prepare(DiskAccounts accounts, IReadOnlyCollection<string> failed)
    {
        _scenario.Clear();
        _healthy.Clear();
        _scenario.Add(accounts.Own);
        foreach (var (name, peer) in accounts.Peers)
        {
            if (failed.Contains(name))
            {
                _scenario.Add(peer);
            }
            else
            {
                _healthy.Add(peer);
            }
        }

        // A failed node that this disk stands in for in nothing uses up no tolerance. So the tolerance returns once it is replaced.
        var felt = _scenario.Skip(1).Count(peer => peer.Schedules > 0);
        _furtherFailures = Math.Clamp(accounts.Settings.FailuresToTolerate - felt, 0, _healthy.Count);
    }

    /// <summary>A failure only adds demand, so the scenarios with the most failures cover the rest.</summary>
    public bool All(Func<List<DiskAccount>, bool> fits) => All(fits, _furtherFailures, 0);

    private bool All(Func<List<DiskAccount>, bool> fits, int failures, int firstPeer)
    {
        if (failures == 0)
        {
            return fits(_scenario);
        }

        for (var peer = firstPeer; peer < _healthy.Count; peer++)
        {
            _scenario.Add(_healthy[peer]);
            var passed = All(fits, failures - 1, peer + 1);
            _scenario.RemoveAt(_scenario.Count - 1);
            if (!passed)
            {
                return false;
            }
        }

        return true;
    }
}
