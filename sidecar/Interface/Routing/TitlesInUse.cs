using System.Collections.Concurrent;
using Rondo.Core.Titles;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Routing;

/// <summary>
/// The versions read lately. Viewers of /vod and paused ones hold no session, yet must be able to finish a replaced version.
/// </summary>
internal sealed class TitlesInUse(NodeClock clock)
{
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(60);

    private readonly ConcurrentDictionary<ObjectVersion, long> _readAt = new();

    public void Note(ObjectVersion title) => _readAt[title] = clock.Now.Ticks;

    public IEnumerable<ObjectVersion> Recent()
    {
        var cutoff = (clock.Now - Memory).Ticks;
        foreach (var stale in _readAt.Where(pair => pair.Value < cutoff))
        {
            _readAt.TryRemove(stale);
        }

        return _readAt.Keys;
    }
}
