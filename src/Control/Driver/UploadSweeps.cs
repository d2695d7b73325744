using Microsoft.Extensions.Logging;
using Rondo.Api.Objects;
using Rondo.Control.Objects;

namespace Rondo.Control.Driver;

/// <summary>
/// Tells whoever holds the uploads which are needed. An upload stays while a spec, a stored version or a kept deletion refers to it.
/// </summary>
internal sealed class UploadSweeps(ClusterState cluster)
{
    private static readonly TimeSpan AfterChange = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan AfterFailure = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Routine = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, (string[] Uploads, bool IsUndecided)> _needs = [];

    /// <summary>What each object has let go of since the last sweep. That sweep may not have seen it used at all.</summary>
    private Dictionary<string, string[]> _dropped = [];
    private IReadOnlyList<object>? _deletionsSeen;
    private DateTimeOffset _dueAt;
    private bool _isBusy;

    /// <summary>Records what an object needs, at the end of a pass.</summary>
    public void Note(ObjectPass pass)
    {
        var state = pass.State;
        var versions = state.Kept.Select(kept => kept.MadeFrom).Append(state.MadeFrom);
        string[] uploads = [.. SpecReferences.Uploads(state.Resource.Spec).Union(versions.SelectMany(made => made?.Uploads ?? []))];

        // Until a change has worked, going back on it must stay possible.
        var isChanging = state.Resource.Spec.Rope is null
            ? state.Resource.Status?.MadeFrom?.Fingerprint != pass.Desired.Fingerprint
            : !state.Published;
        Set(pass.Name, uploads, isChanging || state.Kept.Exists(kept => kept.MadeFrom.Uploads is null));
    }

    public void Forget(string name)
    {
        Set(name, [], isUndecided: false);
        _needs.Remove(name);
    }

    /// <summary>Null unless a sweep is due. The caller must then call <see cref="SweepAsync"/>.</summary>
    public UploadUse? TryBegin()
    {
        if (!ReferenceEquals(_deletionsSeen, cluster.Deletions.Listed))
        {
            _deletionsSeen = cluster.Deletions.Listed;
            Hasten(AfterChange);
        }

        if (_isBusy || cluster.Now < _dueAt)
        {
            return null;
        }

        var byObject = _dropped;
        _dueAt = cluster.Now + (byObject.Count > 0 ? AfterChange : Routine);
        _dropped = [];
        _isBusy = true;
        foreach (var (name, need) in _needs.Where(pair => pair.Value.Uploads.Length > 0))
        {
            byObject[name] = [.. need.Uploads.Union(byObject.GetValueOrDefault(name) ?? [])];
        }

        return new(byObject, Undecided());
    }

    public async Task SweepAsync(UploadUse use, ILogger log, CancellationToken cancel)
    {
        try
        {
            await cluster.Options.SweepUploads(use, cancel);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            log.SweepFailed(error.Message);
            cluster.Change(() => Hasten(AfterFailure));
        }
        finally
        {
            cluster.Change(() => _isBusy = false);
        }
    }

    /// <summary>Null while the bucket may hold data that has not been heard of.</summary>
    private List<string>? Undecided()
    {
        var catalog = cluster.Archive.Catalog;
        if (cluster.Spec.Archive is not null && !catalog.IsKnown)
        {
            Hasten(AfterFailure);
            return null;
        }

        var onlyArchived = catalog.All.Where(version => version is { IsStored: true, DeleteAt: null })
            .Select(version => version.Id.Name)
            .Where(name => !cluster.Objects.ContainsKey(name) && !cluster.Deletions.InArchiveOf(name).Any());
        var changing = _needs.Where(pair => pair.Value.IsUndecided).Select(pair => pair.Key);
        var unseen = cluster.Objects.Keys.Where(name => !_needs.ContainsKey(name));
        return [.. changing.Union(unseen).Union(cluster.Unclaimed).Union(cluster.Deletions.KeptNames).Union(onlyArchived)];
    }

    private void Set(string name, string[] uploads, bool isUndecided)
    {
        var before = _needs.GetValueOrDefault(name, ([], false));
        _needs[name] = (uploads, isUndecided);
        if (before.Uploads.Except(uploads).Any())
        {
            _dropped[name] = [.. before.Uploads.Except(uploads).Union(_dropped.GetValueOrDefault(name) ?? [])];
        }

        if (!before.Uploads.SequenceEqual(uploads) || (before.IsUndecided && !isUndecided))
        {
            Hasten(AfterChange);
        }
    }

    private void Hasten(TimeSpan within) => _dueAt = new[] { _dueAt, cluster.Now + within }.Min();
}
