using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>The versions that viewers without a session may still ask for, so that they can finish one that has been replaced.</summary>
internal sealed class TitlesInUse(NodeContext node)
{
    private static readonly TimeSpan RememberedFor = TimeSpan.FromSeconds(60);

    private readonly Dictionary<ObjectVersion, TimeSpan> _offeredAt = [];
    private readonly Dictionary<ObjectVersion, TimeSpan> _readAt = [];
    private readonly Dictionary<ObjectVersion, TimeSpan> _pausedAt = [];

    /// <summary>A newcomer is being given the object's current version, which may be replaced before its first chunk is read.</summary>
    public void NoteOffered(string name)
    {
        foreach (var label in ContentVersions.CurrentLabels(node.Map, name))
        {
            _offeredAt[label.Id.ToVersion()] = node.Now;
        }
    }

    public void Note(Title title)
    {
        _readAt[title.Id] = node.Now;
        if (title.IsUnfinished)
        {
            // It is replaced without anyone's order, so even a reader with no stream must be able to pause over that.
            _pausedAt[title.Id] = node.Now;
        }
    }

    public void NotePaused(PlacedTimeline placed)
    {
        foreach (var title in placed.Titles)
        {
            _pausedAt[title.Id] = node.Now;
        }
    }

    public IEnumerable<ObjectVersion> Recent()
    {
        Forget(_offeredAt, RememberedFor);
        Forget(_readAt, RememberedFor);
        Forget(_pausedAt, node.Spec.Playback.MaxPause.Value);

        // Nothing deletes a current version, and hours of pauses would make a long list.
        return _readAt.Keys.Concat(_pausedAt.Keys.Concat(_offeredAt.Keys).Where(title => !IsCurrent(title)));
    }

    private bool IsCurrent(ObjectVersion title) => node.Map.Objects.GetValueOrDefault(title.Name)?.Current?.Id.Version == title.Version;

    private void Forget(Dictionary<ObjectVersion, TimeSpan> times, TimeSpan after)
    {
        foreach (var (title, at) in times)
        {
            if (node.Now - at > after)
            {
                times.Remove(title);
            }
        }
    }
}
