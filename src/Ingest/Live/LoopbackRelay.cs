using System.Net;
using System.Net.Sockets;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Live;

/// <summary>A port on loopback through which ffmpeg reaches a feed, so that it can connect to nothing else.</summary>
internal abstract class LoopbackRelay : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _disposed = new();

    protected LoopbackRelay()
    {
        _listener.Start();
        _ = AcceptAsync(_disposed.Token);
    }

    public EndPoint Address => _listener.LocalEndpoint;

    /// <summary>Why it last refused to pass something on; null if it never has.</summary>
    public string? Refusal { get; protected set; }

    public void Dispose()
    {
        _disposed.Cancel();
        _disposed.Dispose();
        _listener.Dispose();
    }

    protected abstract Task RelayAsync(Stream client, CancellationToken cancel);

    private async Task AcceptAsync(CancellationToken cancel)
    {
        while (true)
        {
            _ = ServeAsync(await _listener.AcceptSocketAsync(cancel), cancel);
        }
    }

    private async Task ServeAsync(Socket socket, CancellationToken cancel)
    {
        await using var client = new NetworkStream(socket, ownsSocket: true);
        try
        {
            await RelayAsync(client, cancel);
        }
        catch (RefusedAddressException refusal)
        {
            Refusal = refusal.Message;
        }
        catch (SocketException error)
        {
            Refusal = $"cannot be reached: {error.Message}";
        }
        catch (Exception error) when (error is IOException or FormatException or OperationCanceledException)
        {
            // ffmpeg sees the connection close, and says so.
        }
    }
}
