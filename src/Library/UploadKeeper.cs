using Rondo.Api.Objects;

namespace Rondo.Library;

internal sealed record UnusedUpload(string Id, string? FileName, string? Modified, long Length, long Received);

/// <summary>
/// Applies the one rule of an upload's life: it stays while a spec, a stored version or a kept deletion refers to it. One that
/// nothing has referred to yet gets a week.
/// </summary>
internal sealed class UploadKeeper(UploadFolder folder, TimeProvider time) : IUploadHolds
{
    /// <summary>Counted from its last byte.</summary>
    private static readonly TimeSpan UnusedLifetime = TimeSpan.FromDays(7);

    /// <summary>Far longer than control takes to see a new spec.</summary>
    private static readonly TimeSpan HoldLasts = TimeSpan.FromMinutes(10);

    private readonly Lock _lock = new();
    private readonly List<(string Id, string Name, DateTimeOffset Until)> _holds = [];

    /// <summary>The records of the uploads that are in use, so that a sweep need not read them all again.</summary>
    private readonly Dictionary<string, Upload> _used = [];

    public UploadFolder Folder => folder;

    public Task HoldAsync(string id, string name, CancellationToken cancel)
    {
        lock (_lock)
        {
            folder.FinishedFileOf(id);
            _holds.Add((id, name, time.GetUtcNow() + HoldLasts));
            return Task.CompletedTask;
        }
    }

    public Task<string?> FileNameAsync(string id, CancellationToken cancel) => Task.FromResult(folder.Find(id)?.Upload.FileName());

    /// <summary>The bytes of all uploads, and those that no object has asked for yet.</summary>
    public (long Bytes, List<UnusedUpload> Unused) Survey()
    {
        var bytes = 0L;
        List<UnusedUpload> unused = [];
        foreach (var id in folder.Ids)
        {
            lock (_lock)
            {
                if ((_used.TryGetValue(id, out var used) ? (used, used.Length) : folder.Find(id)) is var (upload, received))
                {
                    bytes += received;
                    var isUnused = upload is { UsedBy: null, IsUsed: not true } && !IsHeld(id);
                    unused.AddRange(isUnused ? [new(id, upload.FileName(), upload.Said("modified"), upload.Length, received)] : []);
                }
            }
        }

        return (bytes, unused);
    }

    public Task ReleaseAsync(string id, string name)
    {
        lock (_lock)
        {
            _holds.Remove(_holds.Find(hold => (hold.Id, hold.Name) == (id, name)));
            return Task.CompletedTask;
        }
    }

    /// <summary>Deletes an upload on its sender's order.</summary>
    /// <exception cref="ApiException">An object needs it.</exception>
    public void Terminate(string id)
    {
        lock (_lock)
        {
            if (IsHeld(id) || RecordOf(id)?.UsedBy is not null)
            {
                throw ApiException.Conflict("An object uses this upload. It is deleted when no object needs it any more.");
            }

            folder.Delete(id);
        }
    }

    public void Sweep(UploadUse use)
    {
        var users = use.ByObject.SelectMany(pair => pair.Value.Select(id => (id, pair.Key))).ToLookup(pair => pair.id, pair => pair.Key);
        var undecided = use.Undecided?.ToHashSet();
        foreach (var id in folder.Ids)
        {
            lock (_lock)
            {
                if (users.Contains(id))
                {
                    NoteUse(id, [.. users[id]]);
                }
                else if (!IsHeld(id) && !MayBeNeeded(id, undecided))
                {
                    _used.Remove(id);
                    folder.Delete(id);
                }
            }
        }

        lock (_lock)
        {
            _holds.RemoveAll(hold => users[hold.Id].Contains(hold.Name) || hold.Until <= time.GetUtcNow());
        }
    }

    private bool IsHeld(string id) => _holds.Exists(hold => hold.Id == id && hold.Until > time.GetUtcNow());

    private Upload? RecordOf(string id) => _used.GetValueOrDefault(id) ?? folder.Find(id)?.Upload;

    /// <param name="undecided">See <see cref="UploadUse.Undecided"/>.</param>
    private bool MayBeNeeded(string id, HashSet<string>? undecided) => RecordOf(id) switch
    {
        { UsedBy: { } names } => undecided?.Overlaps(names) != false,
        { IsUsed: true } when undecided is not { Count: 0 } => true,
        _ => time.GetUtcNow() - File.GetLastWriteTimeUtc(folder.PathOf(id)) < UnusedLifetime,
    };

    private void NoteUse(string id, List<string> names)
    {
        if (RecordOf(id) is not { } upload)
        {
            return;
        }

        _used[id] = upload;
        if (names.Except(upload.UsedBy ?? []).Any())
        {
            _used[id] = upload with { UsedBy = [.. names.Union(upload.UsedBy ?? [])], IsUsed = null };
            try
            {
                folder.Save(id, _used[id]);
            }
            catch (IOException)
            {
                // A full disk must not hold up the deletions that make room. After a restart the next sweep marks it again.
            }
        }
    }
}
