using System.Net;
using Rondo.Library;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.WebConsole;

internal sealed class NodeConsoleHost(NodeOptions options, MapHolder maps) : IConsoleHost
{
    public Uri? Viewer => options.Role == Role.Interface ? new($"http://{new IPEndPoint(OwnAddress, options.ViewerPort)}") : null;

    public string? PublicUrl => maps.Spec.ViewerUrl;

    private IPAddress OwnAddress =>
        options.Bind.Equals(IPAddress.Any) || options.Bind.Equals(IPAddress.IPv6Any) ? IPAddress.Loopback : options.Bind;

    public Fixed FixedOf(string name) => Fixed.Nothing;
}
