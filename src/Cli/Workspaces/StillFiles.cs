using Rondo.Sidecar.Disks;

namespace Rondo.Cli.Workspaces;

/// <summary>Tells a file that is whole from one that is still being copied or recorded.</summary>
/// <param name="wouldReplace">Whether ingesting a file would take the place of a video that plays.</param>
internal sealed class StillFiles(Func<string, bool> wouldReplace)
{
    /// <summary>A new title that turns out to be cut short is merely ingested again, so it need not wait long.</summary>
    private static readonly TimeSpan BeforeAdding = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan BeforeReplacing = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, (string? Stamp, DateTime Since, bool IsStill)> _seen = [];

    /// <summary>A file that does not exist is still.</summary>
    public bool IsStill(string file) => Look(file).IsStill;

    /// <summary>Null for a file that does not exist or is not still.</summary>
    public string? SettledStampOf(string file) => Look(file) is (var stamp, IsStill: true) ? stamp : null;

    /// <summary>Changes when the file begins to change, and again when it is still.</summary>
    public string? StateOf(string file) => Look(file) is (var stamp, IsStill: true) ? stamp : "changing";

    public void ForgetAllBut(Func<string, bool> isWatched)
    {
        foreach (var file in _seen.Keys.Where(file => !isWatched(file)).ToList())
        {
            _seen.Remove(file);
        }
    }

    private (string? Stamp, bool IsStill) Look(string file)
    {
        var now = DateTime.UtcNow;
        var stamp = FileStamp.Of(file);
        var isKnown = _seen.TryGetValue(file, out var seen);
        if (!isKnown || seen.Stamp != stamp)
        {
            // A copy may keep the original's time, so that counts only for a file that has not been watched until now.
            seen = (stamp, isKnown || stamp is null ? now : new[] { now, File.GetLastWriteTimeUtc(file) }.Min(), IsStill: stamp is null);
        }

        seen.IsStill = seen.IsStill || (HasRested(file, now - seen.Since) && !Posix.IsBeingWritten(file));
        _seen[file] = seen;
        return (stamp, seen.IsStill);
    }

    private bool HasRested(string file, TimeSpan quiet) =>
        quiet >= BeforeReplacing || (quiet >= BeforeAdding && (MediaFiles.IsSubtitles(file) || !wouldReplace(file)));
}
