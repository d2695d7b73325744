using Rondo.Nodes.Storage.Recording;
using Rondo.Protocol;

namespace Rondo.Simulation.World;

/// <summary>The simulator has no senders, so its disks have no recordings.</summary>
internal sealed class NoRecordings : IRecordingVolume
{
    public IReadOnlyList<(IRecordingFile File, IReadOnlyList<JournalEntry> Journal)> Scan() => [];

    public IRecordingFile Begin(PackLabel label) => throw new IOException("A simulated disk records no feed.");
}
