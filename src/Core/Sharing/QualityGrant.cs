namespace Rondo.Core.Sharing;

/// <summary>How far above its floor one viewer wants to be, and may be for now. Steps are those of its ladder.</summary>
internal sealed class QualityGrant
{
    /// <summary>A grant that was lowered stays down this long, so that quality does not flutter as viewers come and go.</summary>
    public static readonly TimeSpan Settling = TimeSpan.FromSeconds(10);

    /// <summary>How much the latest request counts in <see cref="MissRatio"/>.</summary>
    private const double LatestWeight = 0.3;

    private TimeSpan _mayRiseAt;
    private int _asked;

    /// <summary>The step that the player last asked for.</summary>
    public int Wanted { get; private set; }

    public int Step { get; private set; }

    /// <summary>The share of its recent requests that were not in memory. Only those cost a disk or a link anything.</summary>
    public double MissRatio { get; private set; } = 1;

    /// <summary>Set for a player that asks so late that its floor has been read already. A higher chunk is then a second read.</summary>
    public bool ReadsFloorToo { get; private set; }

    /// <summary>How many chunks in a row it has asked for above its grant, though they came slowly.</summary>
    public int Overdrawn { get; set; }

    /// <param name="isSteered">Set for a player that is led to ask for no more than it is granted, and so hides what it wants.</param>
    public void Ask(int step, bool inMemory, bool floorIsRead, bool isSteered = false)
    {
        Overdrawn = step > Step && step >= _asked ? Overdrawn : 0;
        _asked = step;
        Wanted = isSteered && step >= Step ? Math.Max(Wanted, step) : step;
        Step = Math.Min(Step, step);
        MissRatio += LatestWeight * ((inMemory ? 0 : 1) - MissRatio);
        ReadsFloorToo = floorIsRead;
    }

    /// <summary>The highest step that it may be given now.</summary>
    public int Ceiling(TimeSpan now) => now < _mayRiseAt ? Step : Wanted;

    public void Set(int step, TimeSpan now)
    {
        if (step < Step)
        {
            _mayRiseAt = now + Settling;
        }

        Step = step;
    }
}
