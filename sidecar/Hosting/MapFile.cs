using System.Buffers.Binary;
using System.IO.Hashing;
using Google.Protobuf;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Sidecar.Hosting;

/// <summary>
/// Keeps the map on disk, so that a node that restarts serves without control. The file is a whole map and then the
/// changes since, each behind its length and checksum; it is rewritten when the changes outgrow the map.
/// </summary>
internal sealed class MapFile(string directory) : IMapStore
{
    private const string FileName = "cluster.map";
    private const int HeaderBytes = sizeof(int) + sizeof(ulong);
    private const int MinRoomForChanges = 64 << 10;

    private readonly string _path = Path.Combine(directory, FileName);

    /// <summary>How many bytes of changes may still be appended; 0 while the file may lack some.</summary>
    private long _room;

    /// <summary>A damaged tail leaves an older map, which control then replaces.</summary>
    public ClusterMap Load()
    {
        var map = ClusterMap.None;
        var rest = (File.Exists(_path) ? File.ReadAllBytes(_path) : []).AsSpan();
        while (rest.Length >= HeaderBytes)
        {
            var length = BinaryPrimitives.ReadInt32LittleEndian(rest);
            var checksum = BinaryPrimitives.ReadUInt64LittleEndian(rest[sizeof(int)..]);
            if (length < 0 || length > rest.Length - HeaderBytes
                || XxHash3.HashToUInt64(rest.Slice(HeaderBytes, length)) != checksum)
            {
                break;
            }

            map = map.Apply(MapUpdate.Parser.ParseFrom(rest.Slice(HeaderBytes, length)));
            rest = rest[(HeaderBytes + length)..];
        }

        return map;
    }

    public void Save(MapUpdate update, ClusterMap result)
    {
        // If a write fails, the room stays at 0 and the next save rewrites the file.
        var roomLeft = _room - HeaderBytes - update.CalculateSize();
        _room = 0;
        if (update.BaseNumber != 0 && roomLeft > 0 && File.Exists(_path))
        {
            Write(_path, FileMode.Append, update);
            _room = roomLeft;
            return;
        }

        var aside = _path + ".new";
        var written = Write(aside, FileMode.Create, result.ToUpdate());
        File.Move(aside, _path, overwrite: true);
        _room = Math.Max(MinRoomForChanges, written);
    }

    private static int Write(string path, FileMode mode, MapUpdate update)
    {
        var options = new FileStreamOptions { Mode = mode, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            // The map holds the cluster's keys.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        var body = update.ToByteArray();
        Span<byte> header = stackalloc byte[HeaderBytes];
        BinaryPrimitives.WriteInt32LittleEndian(header, body.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(header[sizeof(int)..], XxHash3.HashToUInt64(body));
        using var file = new FileStream(path, options);
        file.Write(header);
        file.Write(body);
        file.Flush(flushToDisk: mode == FileMode.Create);
        return body.Length;
    }
}
