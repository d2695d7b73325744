using System.Buffers.Binary;
using System.IO.Hashing;
using Google.Protobuf;

namespace Rondo.Sidecar.Hosting;

/// <summary>A file of messages, each behind its length and checksum, so that a torn end is seen as such.</summary>
internal static class FrameFile
{
    public const int HeaderBytes = sizeof(int) + sizeof(ulong);

    /// <returns>Those before the first that is damaged; none when there is no file.</returns>
    public static List<T> Read<T>(string path, MessageParser<T> parser)
        where T : IMessage<T>
    {
        List<T> messages = [];
        var rest = (File.Exists(path) ? File.ReadAllBytes(path) : []).AsSpan();
        while (rest.Length >= HeaderBytes)
        {
            var length = BinaryPrimitives.ReadInt32LittleEndian(rest);
            var checksum = BinaryPrimitives.ReadUInt64LittleEndian(rest[sizeof(int)..]);
            if (length < 0 || length > rest.Length - HeaderBytes || XxHash3.HashToUInt64(rest.Slice(HeaderBytes, length)) != checksum)
            {
                break;
            }

            messages.Add(parser.ParseFrom(rest.Slice(HeaderBytes, length)));
            rest = rest[(HeaderBytes + length)..];
        }

        return messages;
    }

    /// <summary>Leaves the old file or a new one with this message alone.</summary>
    public static void Replace(string path, IMessage message)
    {
        var aside = path + ".new";
        Write(aside, FileMode.Create, message, syncs: true);
        File.Move(aside, path, overwrite: true);
    }

    public static void Append(string path, IMessage message, bool syncs) => Write(path, FileMode.Append, message, syncs);

    private static void Write(string path, FileMode mode, IMessage message, bool syncs)
    {
        var options = new FileStreamOptions { Mode = mode, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            // They hold the cluster's keys, and the names of people.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        var body = message.ToByteArray();
        Span<byte> header = stackalloc byte[HeaderBytes];
        BinaryPrimitives.WriteInt32LittleEndian(header, body.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(header[sizeof(int)..], XxHash3.HashToUInt64(body));
        using var file = new FileStream(path, options);
        file.Write(header);
        file.Write(body);
        file.Flush(flushToDisk: syncs);
    }
}
