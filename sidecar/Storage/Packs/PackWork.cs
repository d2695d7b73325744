using Rondo.Protocol;

namespace Rondo.Sidecar.Storage.Packs;

/// <summary>A write or rebuild that is under way. It holds the pack's name and its space until it is disposed.</summary>
internal sealed class PackWork(PackFolder folder, PackLabel label, bool rebuilding) : IDisposable
{
    private readonly CancellationTokenSource _deleted = new();

    public PackKey Key { get; } = PackKey.Of(label);

    public PackLabel Label { get; } = label;

    public bool Rebuilding { get; } = rebuilding;

    /// <summary>Fires when the pack is ordered deleted.</summary>
    public CancellationToken Cancelled => _deleted.Token;

    /// <summary>The space claimed so far.</summary>
    public long Bytes { get; set; }

    public double Progress { get; private set; }

    /// <summary>Why a rebuild gave up. The folder goes on reporting it.</summary>
    public string? Failure { get; set; }

    /// <summary>The chunk at which this rebuild, or else the one before it, gave up.</summary>
    public (int Strand, int Index)? StuckAt { get; set; }

    public void Report(double progress)
    {
        var percent = double.IsFinite(progress) ? Math.Floor(Math.Clamp(progress, 0, 1) * 100) / 100 : Progress;
        if (percent != Progress)
        {
            Progress = percent;
            folder.Touch(Key.Name);
        }
    }

    /// <summary>Returns at once; whatever waits on the token goes on elsewhere, so that the caller may hold a lock.</summary>
    public void Cancel() => _ = _deleted.CancelAsync();

    /// <summary>
    /// The source has no timer to free, and a cancellation may still be running on it, so it is left to the collector.
    /// </summary>
    public void Dispose() => folder.End(this);
}
