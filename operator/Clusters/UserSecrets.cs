using Rondo.Api.Clusters;

namespace Rondo.Operator.Clusters;

/// <summary>
/// Follows the Secrets that a cluster's spec names. They lack the label that the operator's watches select by, so they are polled.
/// </summary>
internal sealed class UserSecrets(OperatorContext context)
{
    private static readonly TimeSpan Reread = TimeSpan.FromSeconds(10);

    private Dictionary<string, IDictionary<string, byte[]>> _entries = [];
    private string[] _names = [];
    private DateTimeOffset _readAt;

    /// <returns>The entries of each that exists and is not empty.</returns>
    public async Task<IReadOnlyDictionary<string, IDictionary<string, byte[]>>> ReadAsync(MediaCluster cluster, CancellationToken cancel)
    {
        var now = context.Time.GetUtcNow();
        string[] names = [.. cluster.Spec.AllSecretNames.Distinct()];
        if (names.SequenceEqual(_names) && now - _readAt < Reread)
        {
            return _entries;
        }

        var found = await Task.WhenAll(names.Select(name => context.Client.GetAsync<V1Secret>(new(cluster.Namespace(), name), cancel)));
        _entries = found.Where(secret => secret?.Data?.Count > 0).ToDictionary(secret => secret!.Name(), secret => secret!.Data);
        _names = names;
        _readAt = now;
        return _entries;
    }
}
