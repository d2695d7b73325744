namespace Rondo.Core.Admission;

/// <summary>What a refused stream was short of.</summary>
internal enum Resource
{
    Disk,
    Buffer,
    Overhead,
    Link,

    /// <summary>A node that the stream needs does not answer.</summary>
    Node,

    /// <summary>The client holds as many streams as one client may.</summary>
    Client,

    /// <summary>A node cannot get the processor time for more.</summary>
    Processor,

    /// <summary>Too little of the title has come from the bucket.</summary>
    Archive,

    /// <summary>The viewer has as many streams as its link allows.</summary>
    Viewer,
}

/// <param name="Where">The node or link that was short. For the archive, what holds up the recall, if anything does.</param>
/// <param name="RetryAfter">How much later the same stream would fit, as far as the refusing party can tell.</param>
internal sealed record Refusal(Resource Resource, string Where, TimeSpan RetryAfter)
{
    private static readonly TimeSpan NoAnswerRetryAfter = TimeSpan.FromSeconds(5);

    /// <summary>For a disk, how long the stream's own first read keeps it busy.</summary>
    public TimeSpan FirstRead { get; init; }

    public static Refusal NoAnswer(string node) => new(Resource.Node, node, NoAnswerRetryAfter);
}
