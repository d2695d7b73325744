using System.CommandLine;
using Rondo.Simulation.Viewers;

namespace Rondo.Cli;

internal static class AudienceOption
{
    public static Option<AudienceKind> Create() => new("--audience")
    {
        Description = "How they watch. Steady, the default: the top rendition, sitting still."
            + "\nLadder: adaptive players; a third take only the lowest rendition, and a third stop at the middle one."
            + "\nPinned: the same, with the last third pinned to the top."
            + "\nLecture: 20% play at 1.5x and 10% at 2x, 20% seek about every 25 s, and 10% pause.",
    };
}
