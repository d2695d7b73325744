using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Clusters;

namespace Rondo.Cli.Up;

/// <summary>Keeps the deletions that are still to come through a restart, as a MediaCluster's status does on Kubernetes.</summary>
internal sealed class DeletionFile(string path)
{
    private bool _isBehind;

    /// <summary>The list as it was last written, or was meant to be.</summary>
    public IReadOnlyList<PendingDeletion> Stored { get; private set; } = Read(path);

    /// <summary>A list that cannot be written still counts, so that a full disk holds up no deletion. At worst, data is kept.</summary>
    public void Store(IReadOnlyList<PendingDeletion> deletions)
    {
        _isBehind |= !deletions.SequenceEqual(Stored);
        Stored = deletions;
        try
        {
            if (_isBehind)
            {
                DataFolder.Replace(path, ApiJson.Write(deletions));
                _isBehind = false;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next call tries again.
        }
    }

    private static PendingDeletion[] Read(string path)
    {
        try
        {
            return ApiJson.Read<PendingDeletion[]>(File.ReadAllText(path));
        }
        catch (Exception error) when (error is FileNotFoundException or JsonException)
        {
            return [];
        }
    }
}
