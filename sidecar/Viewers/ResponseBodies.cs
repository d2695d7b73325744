using System.Buffers;
using Microsoft.AspNetCore.Http;

namespace Rondo.Sidecar.Viewers;

internal static class ResponseBodies
{
    /// <summary>Kestrel keeps a copy of what it has yet to send. Given a chunk in slices, it keeps only one for a slow viewer.</summary>
    private const int SliceBytes = 128 << 10;

    /// <summary>Sends two runs of bytes. The second is not copied where the connection allows that.</summary>
    /// <returns>False when the connection has ended.</returns>
    public static async ValueTask<bool> WriteBodyAsync(
        this HttpContext context, ReadOnlyMemory<byte> head, ReadOnlyMemory<byte> tail, FileCopy? copyOfTail = null)
    {
        var body = context.Response.BodyWriter;
        await context.Response.StartAsync();
        body.Write(head.Span);
        if (context.Features.Get<SocketWriter>() is { } socket)
        {
            socket.Append(tail, copyOfTail, body);
            tail = default;
        }

        do
        {
            var slice = tail[..Math.Min(tail.Length, SliceBytes)];
            tail = tail[slice.Length..];

            // Unless it is asked for one piece, Kestrel takes blocks of 4 KiB, and TLS makes a record of each.
            slice.CopyTo(body.GetMemory(slice.Length));
            body.Advance(slice.Length);
            if ((await body.FlushAsync()).IsCompleted)
            {
                return false;
            }
        }
        while (!tail.IsEmpty);

        return true;
    }
}
