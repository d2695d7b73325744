using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>The viewers whose players hold the end of their streams. They need no reservation, but are still watching.</summary>
internal sealed class Finishers(NodeClock clock)
{
    private readonly Dictionary<ulong, TimeSpan> _endsAt = [];

    public int Count => _endsAt.Count;

    public void Add(ulong viewer, TimeSpan endsAt) => _endsAt[viewer] = endsAt;

    public void Forget(ulong viewer) => _endsAt.Remove(viewer);

    /// <param name="hasSession">One who has sought back is counted with the rest.</param>
    public void Tick(Func<ulong, bool> hasSession)
    {
        foreach (var (viewer, endsAt) in _endsAt)
        {
            if (endsAt < clock.Now || hasSession(viewer))
            {
                _endsAt.Remove(viewer);
            }
        }
    }
}
