using Rondo.Core.Streams;

namespace Rondo.Core.Viewers;

/// <summary>A token bucket for what a viewer at the highest speed would fetch: a full buffer, and then twice real time.</summary>
internal sealed class FetchAllowance
{
    private static readonly TimeSpan Burst = TimeSpan.FromSeconds(60) / PlayRates.Max;

    /// <summary>No request waits longer than this for its allowance, so that none times out.</summary>
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(3);

    /// <summary>When all that it has fetched would have been played at the highest speed.</summary>
    private TimeSpan _playedAt;

    /// <summary>When its next request is within the allowance.</summary>
    public TimeSpan AllowedAt => _playedAt - Burst;

    public void Charge(TimeSpan plays, TimeSpan now) =>
        _playedAt = TimeSpan.Min(TimeSpan.Max(_playedAt, now) + (plays / PlayRates.Max), now + Burst + MaxWait);
}
