using System.Net.Sockets;
using System.Text;

namespace Rondo.Ingest.Ffmpeg;

/// <summary>
/// A Unix socket for each of ffmpeg's outputs. Unlike a pipe, one needs no blocked thread to open, and leaks to no
/// other child process.
/// </summary>
internal sealed class OutputSockets : IDisposable
{
    /// <summary>The longest scratch path that is used, in bytes. A socket's whole path may have only about 100.</summary>
    private const int MaxFolder = 80;

    private readonly string _folder;
    private readonly List<Socket> _listeners = [];

    public OutputSockets(string scratch) => _folder = Encoding.UTF8.GetByteCount(scratch) <= MaxFolder
        ? Directory.CreateDirectory(Path.Combine(scratch, "out")).FullName
        : Directory.CreateTempSubdirectory("rondo-").FullName;

    /// <summary>Opens the next socket, and returns the address by which ffmpeg knows it.</summary>
    public string Listen()
    {
        var path = Path.Combine(_folder, $"{_listeners.Count}");
        var listener = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        _listeners.Add(listener);
        listener.Bind(new UnixDomainSocketEndPoint(path));
        listener.Listen(1);
        return $"unix:{path}";
    }

    public async Task<Stream> AcceptAsync(int output, CancellationToken cancel) =>
        new NetworkStream(await _listeners[output].AcceptAsync(cancel), ownsSocket: true);

    public void Dispose()
    {
        _listeners.ForEach(listener => listener.Dispose());
        Directory.Delete(_folder, recursive: true);
    }
}
