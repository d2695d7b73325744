using Rondo.Core.Scheduling.Models;

namespace Rondo.Core.Scheduling.Placing;

/// <summary>A chunk as it lies on a disk: in one piece, unless the file system has split it.</summary>
internal readonly record struct LaidChunk(int Strand, double Plays, IReadOnlyList<Extent> Pieces);

/// <summary>Rangan's continuity equation: getting to a block and reading it must take no longer than a block plays.</summary>
/// <param name="Worst">The largest ratio of the two over all blocks. Above 1, a strand cannot play without reading ahead.</param>
internal readonly record struct Continuity(double Worst, Scattering Scattering)
{
    /// <summary>The most scattering that the equation allows before a block, in seconds.</summary>
    public static double Bound(DiskModel disk, double plays, int bytes) => plays - disk.Transfer(bytes);

    /// <param name="chunks">Strand by strand, each in playing order.</param>
    public static Continuity Of(DiskModel disk, IEnumerable<LaidChunk> chunks)
    {
        var worst = 0.0;
        var scattering = default(Scattering);
        LaidChunk? before = null;
        foreach (var chunk in chunks.Where(chunk => chunk.Pieces.Count > 0))
        {
            if (before is { } playing && playing.Strand == chunk.Strand)
            {
                var head = playing.Pieces[^1].End();
                var gap = 0.0;
                var transfer = 0.0;
                foreach (var piece in chunk.Pieces)
                {
                    gap += disk.Positioning(head, piece.Address);
                    transfer += disk.Transfer(piece.Bytes);
                    head = piece.End();
                }

                scattering = scattering.Plus(gap);
                if (playing.Plays > 0)
                {
                    worst = Math.Max(worst, (gap + transfer) / playing.Plays);
                }
            }

            before = chunk;
        }

        return new(worst, scattering);
    }
}
