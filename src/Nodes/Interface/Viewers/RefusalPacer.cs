using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>Slows a client that ignores Retry-After, by holding back each refusal that closely follows another.</summary>
internal sealed class RefusalPacer(NodeClock clock)
{
    private const int MaxRemembered = 50_000;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);

    private readonly BudgetCache<(string Client, string Name), TimeSpan> _refusedAt = new(MaxRemembered);

    /// <summary>Only refusals wait, so a client that shares its address with an impatient one still starts at once.</summary>
    public Task PaceAsync(string client, string name, CancellationToken cancel)
    {
        var now = clock.Now;
        var again = _refusedAt.TryUse((client, name), out var last) && now - last < 2 * Pause;
        _refusedAt.Set((client, name), now, weight: 1);
        return again ? clock.DelayAsync(Pause, cancel) : Task.CompletedTask;
    }
}
