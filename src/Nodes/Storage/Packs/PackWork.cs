using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Packs;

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

    /// <summary>The part of <see cref="Bytes"/> that was claimed ahead and is not written yet.</summary>
    public long Prepaid { get; set; }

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
            folder.MarkChanged(Key.Name);
        }
    }

    /// <summary>Whether its name and its space have been given back.</summary>
    public bool HasEnded { get; private set; }

    public void Cancel() => _deleted.Cancel();

    /// <summary>The token source has no timer to free, and may still be read, so it is left to the collector.</summary>
    public void Dispose()
    {
        if (!HasEnded)
        {
            HasEnded = true;
            folder.End(this);
        }
    }
}
