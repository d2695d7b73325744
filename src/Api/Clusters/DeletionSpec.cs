using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public sealed record DeletionSpec
{
    [Description("How long the data of an object that was taken out of the manifests of rondo up is kept, for it to adopt if it returns. "
        + "A version whose local file was replaced is kept as long.")]
    [Bounds(0, 365 * 86400)]
    public Duration KeepFor { get; init; } = new(TimeSpan.FromDays(7));

    [Description("Whether kubectl delete and rondo remove keep an object's data for that long too, instead of deleting it at once. "
        + "Every replaced video is then kept as well.")]
    public bool KeepDeleted { get; init; }
}
