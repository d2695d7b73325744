namespace Rondo.Core.Admission.Disks;

/// <summary>
/// The share of a disk that newcomers must leave free. Viewers who were let in are expected to come back for as much in the next
/// minute as they did in the last, by resuming, speeding up or leaving a gang.
/// </summary>
internal sealed class Headroom
{
    private const double MaxLearnt = 0.25;

    /// <summary>A seek changes a stream's mean rate a little. A change counts, up or down, once it is by this factor.</summary>
    private const double LeastGrowth = 1.2;

    private readonly DecayingSum _drawn = new(TimeSpan.FromMinutes(1));

    /// <param name="least">What the spec asks for.</param>
    public double At(TimeSpan now, double least) => Math.Max(least, Math.Min(MaxLearnt, _drawn.At(now)));

    /// <summary>Notes that a returning viewer has been given one share of the disk in place of another.</summary>
    public void NoteReturn(double share, double replacedShare, TimeSpan now)
    {
        if (share > LeastGrowth * replacedShare || replacedShare > LeastGrowth * share)
        {
            _drawn.Add(Math.Max(share - replacedShare, -_drawn.At(now)), now);
        }
    }
}
