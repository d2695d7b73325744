namespace Rondo.Core.Viewers;

/// <summary>Remembers which feeds have changed, so that a report to the manager can leave out the rest.</summary>
/// <param name="maxEntries">With no manager to acknowledge them, changes are dropped beyond this many.</param>
internal sealed class ChangeLog(int maxEntries)
{
    private readonly Dictionary<ulong, long> _changedAt = [];
    private long _forgottenThrough;

    /// <summary>Rises with each change. It is never 0, which a manager sends when it has had no report.</summary>
    public long Revision { get; private set; } = 1;

    public void Record(ulong reservation)
    {
        if (_changedAt.Count >= maxEntries)
        {
            _changedAt.Clear();
            _forgottenThrough = Revision;
        }

        Revision++;
        _changedAt[reservation] = Revision;
    }

    /// <summary>Forgets the changes up to a revision that the manager has seen, and lists the later ones.</summary>
    /// <returns>Null when they are not all known, so that every feed must be reported.</returns>
    public ulong[]? Since(long revision)
    {
        if (revision == 0 || revision < _forgottenThrough || revision > Revision)
        {
            return null;
        }

        _forgottenThrough = revision;
        foreach (var (reservation, changedAt) in _changedAt)
        {
            if (changedAt <= revision)
            {
                _changedAt.Remove(reservation);
            }
        }

        return [.. _changedAt.Keys];
    }
}
