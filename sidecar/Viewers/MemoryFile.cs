using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Rondo.Sidecar.Viewers;

/// <summary>
/// Bytes in a file that lies in memory, which Linux sends without copying them. A socket holds on to the pages until they have
/// arrived, so they are never written again.
/// </summary>
internal sealed class MemoryFile : IDisposable
{
    private const int CloseOnExec = 1;
    private const int MoreAndNoWait = 0x8000 | 0x40;

    private readonly SafeFileHandle _file;

    private MemoryFile(SafeFileHandle file) => _file = file;

    /// <summary>Null where the system has no such files.</summary>
    public static MemoryFile? TryCreate(ReadOnlySpan<byte> bytes)
    {
        var descriptor = OperatingSystem.IsLinux() ? Create("chunk\0"u8.ToArray(), CloseOnExec) : -1;
        if (descriptor < 0)
        {
            return null;
        }

        var file = new SafeFileHandle(descriptor, ownsHandle: true);
        RandomAccess.Write(file, bytes, fileOffset: 0);
        return new(file);
    }

    /// <summary>Sends a head and then a part of the file, as far as the socket takes them without a wait.</summary>
    /// <returns>How many bytes of the two have gone. An error only ends it early, and the next ordinary send reports that.</returns>
    public int SendNow(Socket socket, ReadOnlySpan<byte> head, long offset, int length)
    {
        var sent = (int)Math.Max(0, Send(socket.SafeHandle, in MemoryMarshal.GetReference(head), head.Length, MoreAndNoWait));
        try
        {
            return sent < head.Length ? sent : sent + (int)Math.Max(0, SendFile(socket.SafeHandle, _file, ref offset, length));
        }
        catch (ObjectDisposedException)
        {
            return sent;
        }
    }

    public void Dispose() => _file.Dispose();

    [DllImport("libc", EntryPoint = "memfd_create")]
    private static extern int Create(byte[] name, int flags);

    [DllImport("libc", EntryPoint = "send")]
    private static extern nint Send(SafeSocketHandle socket, in byte bytes, nint length, int flags);

    [DllImport("libc", EntryPoint = "sendfile")]
    private static extern nint SendFile(SafeSocketHandle socket, SafeFileHandle file, ref long offset, nint length);
}
