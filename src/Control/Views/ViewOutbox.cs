using Rondo.Api.Objects;
using Rondo.Control.Driver;

namespace Rondo.Control.Views;

/// <summary>The records that the store has yet to take. A newer record of a stream replaces one that still waits.</summary>
internal sealed class ViewOutbox(ClusterState cluster)
{
    /// <summary>While the store is away, further streams get no record.</summary>
    private const int MaxWaiting = 200_000;
    private const int MaxInBatch = 2000;

    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, ViewRecord> _waiting = [];
    private DateTimeOffset _nextTry;
    private bool _isSending;

    /// <summary>Null unless the last try has failed.</summary>
    public string? Warning { get; private set; }

    public void Add(ViewRecord record)
    {
        if (cluster.Inputs?.RecordsUrl is not null && (_waiting.Count < MaxWaiting || _waiting.ContainsKey(record.Id)))
        {
            _waiting[record.Id] = record;
        }
    }

    /// <summary>Call this outside the lock.</summary>
    public async Task SendAsync(CancellationToken cancel)
    {
        if (cluster.Read(TryBegin) is not { } batch)
        {
            return;
        }

        string? failure = null;
        try
        {
            await cluster.Options.StoreViews(batch, cancel);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            failure = $"Views are not being recorded: {error.Message}";
        }

        cluster.Change(() => Settle(batch, failure));
    }

    private List<ViewRecord>? TryBegin()
    {
        if (_isSending || _waiting.Count == 0 || cluster.Now < _nextTry)
        {
            return null;
        }

        _isSending = true;
        return [.. _waiting.Values.Take(MaxInBatch)];
    }

    private void Settle(List<ViewRecord> batch, string? failure)
    {
        _isSending = false;
        _nextTry = cluster.Now + (failure is null ? TimeSpan.Zero : PauseAfterFailure);
        foreach (var stored in batch.Where(record => failure is null && ReferenceEquals(_waiting[record.Id], record)))
        {
            _waiting.Remove(stored.Id);
        }

        if (Warning != failure)
        {
            Warning = failure;
            cluster.DescribeInMap();
        }
    }
}
