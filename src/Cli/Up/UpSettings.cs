using System.Net;

namespace Rondo.Cli.Up;

/// <param name="Port">The viewer port. The admin port is the next.</param>
internal sealed record UpSettings(IReadOnlyList<string> Paths, int Port, bool Restart)
{
    public string ViewerUrl => $"http://{IPAddress.Loopback}:{Port}";

    public string AdminUrl => $"http://{IPAddress.Loopback}:{Port + 1}";
}
