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
    private readonly ConditionalWeakTable<ObjectEntry, LibraryEntry> _entries = [];

    public Uri? Viewer => options.Role == Role.Interface ? new($"http://{new IPEndPoint(OwnAddress, options.ViewerPort)}") : null;

    public string? PublicUrl => maps.Spec.ViewerUrl;

    public IEnumerable<(string Name, ReadOnlyMemory<byte> Key)>? SigningKeys =>
        maps.Spec.Playback.Signing is null ? null : maps.Map.Cluster.SigningKeys.Select(pair => (pair.Key, pair.Value.Memory));

    private IPAddress OwnAddress =>
        options.Bind.Equals(IPAddress.Any) || options.Bind.Equals(IPAddress.IPv6Any) ? IPAddress.Loopback : options.Bind;

    public IEnumerable<LibraryEntry> Library() => maps.Map.Objects.Values.Select(entry => _entries.GetValue(entry, Read));

    private static LibraryEntry Read(ObjectEntry entry)
    {
        using var resource = JsonDocument.Parse(entry.ResourceJson);
        var status = resource.RootElement.GetProperty("status");
        var phase = Enum.Parse<ObjectPhase>(status.GetProperty("phase").GetString()!);
        return new(entry.Name, entry.Title, phase, status.TryGetProperty("views", out var views) ? views.GetInt64() : 0);
    }
}
