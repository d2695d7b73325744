using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Rondo.Protocol.Transport;

internal static class SocketSends
{
    /// <summary>Sends two runs of bytes with one system call, and without joining them first.</summary>
    public static async ValueTask SendBothAsync(this Socket socket, ArraySegment<byte> first, ReadOnlyMemory<byte> second)
    {
        if (second.IsEmpty)
        {
            await socket.SendAsync(first.AsMemory()).ConfigureAwait(false);
            return;
        }

        var rest = MemoryMarshal.TryGetArray(second, out var array) ? array : second.ToArray();
        await socket.SendAsync([first, rest]).ConfigureAwait(false);
    }
}
