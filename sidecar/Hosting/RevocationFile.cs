using Rondo.Library;
using Rondo.Nodes.Revoking;
using Rondo.Protocol;

namespace Rondo.Sidecar.Hosting;

/// <summary>A node's revocations on its disk.</summary>
internal sealed class RevocationFile(string directory, TimeProvider time) : IRevocationStore
{
    private readonly string _path = Path.Combine(directory, "revocations");

    /// <summary>False while the file may have a torn end, behind which nothing could be read.</summary>
    private bool _isWhole;

    public IEnumerable<Revocation> Load() => FrameFile.Read(_path, RevocationList.Parser).SelectMany(list => list.Revocations);

    /// <summary>The first write after a start or a failure makes the file anew, without what has run out or been overruled.</summary>
    public void Append(IEnumerable<Revocation> revocations)
    {
        var appends = _isWhole;
        _isWhole = false;
        if (appends)
        {
            FrameFile.Append(_path, new RevocationList { Revocations = { revocations } }, syncs: true);
        }
        else
        {
            var all = new RevocationSet();
            all.Merge(Load().Concat(revocations), time.GetUtcNow());
            FrameFile.Replace(_path, new RevocationList { Revocations = { all.UnlikeThoseOf([]) } });
            DurableFiles.SyncFolder(directory);
        }

        _isWhole = true;
    }
}
