namespace Rondo.Operator;

/// <summary>What the operator is told on its command line.</summary>
internal sealed record OperatorOptions
{
    public const int DefaultMaxIngests = 4;
    public const int DefaultAdminPort = 8081;

    /// <summary>The image of clusters that name none.</summary>
    public required string Image { get; init; }

    public string ImagePullPolicy { get; init; } = "IfNotPresent";

    public IReadOnlyList<string> ImagePullSecrets { get; init; } = [];

    /// <summary>Whether pods name no user or group, because the platform gives each namespace its own.</summary>
    public bool PlatformAssignsUser { get; init; }

    /// <summary>Where the operator runs and keeps its lease.</summary>
    public required string OwnNamespace { get; init; }

    public string Lease { get; init; } = "rondo-operator";

    /// <summary>The namespaces to serve; empty for all.</summary>
    public IReadOnlyList<string> Namespaces { get; init; } = [];

    public string ClusterDomain { get; init; } = "cluster.local";

    /// <summary>How many ingest Jobs each cluster runs at once.</summary>
    public int MaxIngests { get; init; } = DefaultMaxIngests;

    public int AdminPort { get; init; } = DefaultAdminPort;

    /// <summary>Where nodes reach the admin port, to pass on requests of the publishing API; null when they cannot.</summary>
    public string? ApiUrl { get; init; }

    public bool JsonLogs { get; init; }
}
