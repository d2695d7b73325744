using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Routing;

/// <summary>
/// The versions read lately. Viewers of /vod and paused ones have no session, yet must be able to finish a replaced version.
/// </summary>
internal sealed class TitlesInUse(NodeClock clock)
{
    private static readonly TimeSpan RememberedFor = TimeSpan.FromSeconds(60);

    private readonly Dictionary<ObjectVersion, TimeSpan> _readAt = [];

    public void Note(ObjectVersion title) => _readAt[title] = clock.Now;

    public IEnumerable<ObjectVersion> Recent()
    {
        foreach (var (title, readAt) in _readAt)
        {
            if (clock.Now - readAt > RememberedFor)
            {
                _readAt.Remove(title);
            }
        }

        return _readAt.Keys;
    }
}
