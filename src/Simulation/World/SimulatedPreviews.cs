using Rondo.Core.Titles;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;

namespace Rondo.Simulation.World;

internal sealed class SimulatedPreviews : IPreviewVolume
{
    private readonly Dictionary<ObjectVersion, PreviewsRecord> _stored = [];

    public IEnumerable<ObjectVersion> Scan() => _stored.Keys;

    public PreviewsRecord? Read(ObjectVersion id) => _stored.GetValueOrDefault(id);

    public void Write(PreviewsRecord previews) => _stored[previews.Id.ToVersion()] = previews;

    public void Delete(ObjectVersion id) => _stored.Remove(id);
}
