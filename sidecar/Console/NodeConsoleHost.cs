using System.Net;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Rondo.Api.Objects;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.WebConsole;

internal sealed class NodeConsoleHost(NodeOptions options, MapHolder maps) : IConsoleHost
{
    // A new map keeps the entries that it does not change, so each is parsed once.
    private readonly ConditionalWeakTable<ObjectEntry, StrongBox<ObjectPhase>> _phases = [];

    public Uri? Viewer => options.Role == Role.Interface ? new($"http://{new IPEndPoint(OwnAddress, options.ViewerPort)}") : null;

    public IEnumerable<(string Name, ReadOnlyMemory<byte> Key)>? SigningKeys =>
        maps.Spec.Playback.Signing is null ? null : maps.Map.Cluster.SigningKeys.Select(pair => (pair.Key, pair.Value.Memory));

    private IPAddress OwnAddress =>
        options.Bind.Equals(IPAddress.Any) || options.Bind.Equals(IPAddress.IPv6Any) ? IPAddress.Loopback : options.Bind;

    public IEnumerable<(string Name, ObjectPhase Phase)> Phases() =>
        maps.Map.Objects.Values.Select(entry => (entry.Name, _phases.GetValue(entry, PhaseOf).Value));

    private static StrongBox<ObjectPhase> PhaseOf(ObjectEntry entry)
    {
        using var resource = JsonDocument.Parse(entry.ResourceJson);
        return new(Enum.Parse<ObjectPhase>(resource.RootElement.GetProperty("status").GetProperty("phase").GetString()!));
    }
}
