using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Sidecar.Hosting;

/// <summary>
/// Keeps the map on disk, so that a node that restarts serves without control. The file is a whole map and then the
/// changes since. It is rewritten when the changes outgrow the map.
/// </summary>
internal sealed class MapFile(string directory) : IMapStore
{
    private const string FileName = "cluster.map";
    private const int MinRoomForChanges = 64 << 10;

    private readonly string _path = Path.Combine(directory, FileName);

    /// <summary>How many bytes of changes may still be appended; 0 while the file may lack some.</summary>
    private long _room;

    /// <summary>A damaged tail leaves an older map, which control then replaces.</summary>
    public ClusterMap Load() => FrameFile.Read(_path, MapUpdate.Parser).Aggregate(ClusterMap.None, (map, update) => map.Apply(update));

    public void Save(MapUpdate update, ClusterMap result)
    {
        // If a write fails, the room stays at 0 and the next save rewrites the file.
        var roomLeft = _room - FrameFile.HeaderBytes - update.CalculateSize();
        _room = 0;
        if (update.BaseNumber != 0 && roomLeft > 0 && File.Exists(_path))
        {
            FrameFile.Append(_path, update, syncs: false);
            _room = roomLeft;
            return;
        }

        var whole = result.ToUpdate();
        FrameFile.Replace(_path, whole);
        _room = Math.Max(MinRoomForChanges, whole.CalculateSize());
    }
}
