using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Rondo.Nodes.Interface.Viewers;

namespace Rondo.Sidecar.Viewers;

/// <summary>What Linux knows of a connection. On other systems nothing is read, and links toward viewers must be declared.</summary>
internal sealed class TcpInfo(Socket socket)
{
    private const int TcpLevel = 6;
    private const int InfoOption = 11;
    private const int UnsentLimitOption = 25;
    private const int UnsentBytes = 32 << 10;

    // Places in struct tcp_info, which only ever grows at its end.
    private const int SegmentSizeAt = 16;
    private const int RoundTripAt = 68;
    private const int WindowAt = 80;
    private const int AcknowledgedAt = 120;
    private const int BusyAt = 168;
    private const int HeldByReaderAt = 176;
    private const int Length = 184;

    /// <summary>
    /// The kernel would otherwise take a whole chunk at once, and the time that it takes to send would look like a player's rest.
    /// </summary>
    public void LimitUnsentBytes()
    {
        if (OperatingSystem.IsLinux() && socket.RemoteEndPoint is IPEndPoint { Address: var peer } && !IPAddress.IsLoopback(peer))
        {
            socket.SetRawSocketOption(TcpLevel, UnsentLimitOption, BitConverter.GetBytes(UnsentBytes));
        }
    }

    public SocketCounts? ReadCounts()
    {
        Span<byte> info = stackalloc byte[Length];
        return TryRead(info)
            ? new(
                MemoryMarshal.Read<long>(info[AcknowledgedAt..]),
                TimeSpan.FromMicroseconds(MemoryMarshal.Read<long>(info[BusyAt..])),
                TimeSpan.FromMicroseconds(MemoryMarshal.Read<long>(info[HeldByReaderAt..])))
            : null;
    }

    /// <summary>The bits a second at which the connection would carry a chunk now; null when that is not known.</summary>
    public double? ReadThroughput()
    {
        Span<byte> info = stackalloc byte[Length];
        if (!TryRead(info) || MemoryMarshal.Read<uint>(info[RoundTripAt..]) is not (> 0 and var microseconds))
        {
            return null;
        }

        var window = (double)MemoryMarshal.Read<uint>(info[WindowAt..]) * MemoryMarshal.Read<uint>(info[SegmentSizeAt..]);
        return 8e6 * window / microseconds;
    }

    private bool TryRead(Span<byte> info)
    {
        try
        {
            return OperatingSystem.IsLinux() && socket.GetRawSocketOption(TcpLevel, InfoOption, info) == Length;
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            return false;
        }
    }
}
