namespace Rondo.Sidecar.Storage.Packs;

/// <summary>Numbers the changes to a folder, and remembers the latest, so that one change does not cost a listing of everything.</summary>
internal sealed class ChangeLog
{
    private const int Remembered = 4096;

    private readonly Queue<string> _names = new();

    /// <summary>Starts at random, so that a number from before a restart matches nothing.</summary>
    public ulong Revision { get; private set; } = (ulong)Random.Shared.NextInt64(1, long.MaxValue);

    public void Add(string name)
    {
        Revision++;
        _names.Enqueue(name);
        if (_names.Count > Remembered)
        {
            _names.Dequeue();
        }
    }

    /// <returns>Null when the revision is unknown or too old.</returns>
    public string[]? NamesSince(ulong revision) => revision != 0 && revision <= Revision && Revision - revision <= (ulong)_names.Count
        ? [.. _names.Skip(_names.Count - (int)(Revision - revision)).Distinct()]
        : null;
}
