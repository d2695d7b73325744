using Rondo.Core.Scheduling.Models;

namespace Rondo.Nodes.Storage.Disks;

/// <summary>Where on its device a file's bytes lie.</summary>
/// <param name="runs">In file order, at least one; each lasts until the next begins.</param>
internal sealed class FileExtents(List<(long Offset, long Address)> runs)
{
    public long Address(long offset) => At(Run(offset), offset);

    /// <summary>The stretches of the device that hold some bytes of the file.</summary>
    public List<Extent> Pieces(long offset, int length)
    {
        var pieces = new List<Extent>(1);
        var end = offset + length;
        for (var run = Run(offset); offset < end; run++)
        {
            var stop = run + 1 < runs.Count ? Math.Clamp(runs[run + 1].Offset, offset, end) : end;
            pieces.Add(new(At(run, offset), (int)(stop - offset)));
            offset = stop;
        }

        return pieces;
    }

    private int Run(long offset) => Math.Max(0, ~runs.BinarySearch((offset, long.MaxValue)) - 1);

    private long At(int run, long offset) => Math.Max(0, runs[run].Address + offset - runs[run].Offset);
}
