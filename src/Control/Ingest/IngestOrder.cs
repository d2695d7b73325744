using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Core.Layout;
using Rondo.Core.Titles;

namespace Rondo.Control.Ingest;

/// <param name="Generation">Of its placement.</param>
internal sealed record StoredVersion(string Version, int Generation);

/// <summary>Everything that one ingest is told, as one JSON document.</summary>
/// <param name="Addresses">The gRPC address of each node of the placement, in the same order.</param>
internal sealed record IngestOrder(
    ObjectVersion Id,
    string Fingerprint,
    MediaObjectSpec Spec,
    TimeSpan ChunkDuration,
    Placement Placement,
    IReadOnlyList<string> Addresses)
{
    /// <summary>The environment variable that carries the order, since a source's URL does not belong on a command line.</summary>
    public const string Variable = "RONDO_INGEST_ORDER";

    /// <summary>In place of a fingerprint, asks only for the previews of the <see cref="Basis"/>.</summary>
    public const string PreviewsOnly = "previews";

    /// <summary>The size of the largest title that the nodes had room for when the order was made.</summary>
    public long RoomBytes { get; init; } = long.MaxValue;

    /// <summary>Set when only the subtitle files have changed: the version, on the same nodes, that has the rest.</summary>
    public StoredVersion? Basis { get; init; }

    /// <inheritdoc cref="Rondo.Ingest.IngestRequest.StoredSubtitles"/>
    public IReadOnlyList<int> StoredSubtitles { get; init; } = [];

    public static IngestOrder FromJson(string json) => ApiJson.Read<IngestOrder>(json);

    public string AddressOf(string node) => Placement.Nodes.Zip(Addresses).First(pair => pair.First == node).Second;

    public string ToJson() => ApiJson.Write(this);
}
