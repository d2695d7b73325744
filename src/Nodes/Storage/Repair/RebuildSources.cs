using Grpc.Core;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Repair;

/// <summary>Tries the nodes that may hold something, leaving until last those that have not answered during this rebuild.</summary>
internal sealed class RebuildSources(NodeContext node, CancellationToken cancel)
{
    private const int Attempts = 3;

    /// <summary>Long enough for background work to get a turn on a busy disk.</summary>
    private static readonly TimeSpan FullTimeout = TimeSpan.FromSeconds(60);

    /// <summary>For a first try while other copies remain, so that a node that hangs does not keep them waiting.</summary>
    private static readonly TimeSpan FirstTimeout = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(500);

    private readonly HashSet<string> _silent = [];

    /// <param name="local">Null when this node has nothing to try.</param>
    /// <exception cref="RpcException">DATA_LOSS when every holder lacks it, and UNAVAILABLE when one cannot be reached.</exception>
    public async Task<T> FirstAsync<T>(
        string what, IEnumerable<string> holders, Func<Task<T>>? local, Func<string, TimeSpan, Task<Reply<T>>> remote)
        where T : class
    {
        var causes = new SortedDictionary<string, string>(StringComparer.Ordinal);
        try
        {
            if (local is not null)
            {
                return await local();
            }
        }
        catch (RpcException error)
        {
            causes["this node"] = error.Status.Detail;
        }

        var left = holders.Where(name => name != node.Name && node.Map.Member(name) is not null).OrderBy(_silent.Contains).ToList();
        for (var attempt = 0; attempt < Attempts && left.Count > 0; attempt++)
        {
            await node.Clock.DelayAsync(RetryPause * attempt, cancel);
            foreach (var holder in left.ToArray())
            {
                var reply = await remote(holder, attempt == 0 && holder != left[^1] ? FirstTimeout : FullTimeout);
                if (reply.Value is { } found)
                {
                    return found;
                }

                cancel.ThrowIfCancellationRequested();
                if (reply.Code is StatusCode.NotFound or StatusCode.DataLoss)
                {
                    causes[holder] = reply.Status.Detail;
                    left.Remove(holder);
                }
                else
                {
                    causes[holder] = $"It does not answer ({reply.Code}).";
                    _silent.Add(holder);
                }
            }
        }

        var why = string.Join(" ", causes.Select(cause => $"{cause.Key}: {cause.Value}"));
        throw left.Count == 0
            ? CallFaults.Damaged($"{PackProblems.NoGoodCopy} of {what}. {why}")
            : CallFaults.Unavailable($"No copy of {what} can be reached. {why}");
    }
}
