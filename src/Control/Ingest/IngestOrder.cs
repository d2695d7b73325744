using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Core.Layout;
using Rondo.Core.Titles;

namespace Rondo.Control.Ingest;

/// <param name="Generation">Of its placement.</param>
internal sealed record StoredVersion(string Version, int Generation);

/// <summary>What makes an order one to finish its basis.</summary>
/// <param name="SpansKey">See <see cref="SpanPacks"/>.</param>
/// <param name="Done">The numbers of the parts that are stored already.</param>
/// <param name="Missing">About how many spans are not.</param>
/// <param name="Parallelism">How many spans the cluster's spec allows at once; null to leave that to the host.</param>
internal sealed record FinishOrder(LadderPolicy Ladder, string SpansKey, IReadOnlyList<int> Done, int Missing, int? Parallelism)
{
    public const string TagPrefix = "finish-";

    public bool LacksPreviews { get; init; }

    /// <summary>Whether a host may give it to several workers. Those only store spans, and a further order joins them.</summary>
    public bool MaySpread => Missing > 1;

    public static string TagOf(StoredVersion basis, LadderPolicy ladder) => $"{TagPrefix}{basis.Version}-{basis.Generation}-{ladder}";
}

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

    /// <summary>The version, on the same nodes, that is to be finished, or to get previews or other edits.</summary>
    public StoredVersion? Basis { get; init; }

    /// <inheritdoc cref="Rondo.Ingest.IngestRequest.StoredSubtitles"/>
    public IReadOnlyList<int> StoredSubtitles { get; init; } = [];

    /// <inheritdoc cref="Rondo.Ingest.IngestRequest.PosterChoice"/>
    public string PosterChoice { get; init; } = "";

    public FinishOrder? Finish { get; init; }

    /// <summary>Says what its run is for, so that a restarted driver can tell whether that is still wanted.</summary>
    public string Tag => Finish is null ? Fingerprint : FinishOrder.TagOf(Basis!, Finish.Ladder);

    public static IngestOrder FromJson(string json) => ApiJson.Read<IngestOrder>(json);

    public string AddressOf(string node) => Placement.Nodes.Zip(Addresses).First(pair => pair.First == node).Second;

    public string ToJson() => ApiJson.Write(this);
}
