namespace Rondo.Core.Admission.Players;

/// <summary>A viewer's part while nothing is known of its audience.</summary>
internal enum Sampling
{
    None,

    /// <summary>Its buffer is filled first, so that its speed shows.</summary>
    MeasuredFirst,

    /// <summary>It gets little more than it would need at the highest speed.</summary>
    Waiting,
}

/// <summary>Watches a few of one owner's newcomers until their speeds are known, to learn quickly what kind of audience it has.</summary>
internal sealed class SpeedSample(TimeSpan memory)
{
    /// <summary>So many viewers at the normal speed are taken to stand for their audience.</summary>
    private const int Size = 4;

    private const int MaxAwaited = 16;

    /// <summary>A viewer who has not been measured by then may never be: it downloads, or its title is shorter than its buffer.</summary>
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(12);

    private readonly List<(PlayerProfile Viewer, TimeSpan Since)> _awaited = [];
    private readonly DecayingSum _sampled = new(memory);

    public int Awaited => _awaited.Count;

    /// <param name="sampled">It fades, so it is never quite a whole number.</param>
    public static bool IsEnough(double sampled) => Math.Round(sampled) >= Size;

    public double SampledAt(TimeSpan now) => _sampled.At(now);

    /// <summary>Call this at each request of a viewer who declared no speed.</summary>
    public void Note(PlayerProfile viewer, bool isNew, TimeSpan now)
    {
        if (isNew && _awaited.Count < MaxAwaited)
        {
            viewer.Sampling = IsEnough(SampledAt(now) + _awaited.Count) ? Sampling.None : Sampling.MeasuredFirst;
            _awaited.Add((viewer, now));
        }

        if (viewer.Sampling != Sampling.MeasuredFirst)
        {
            viewer.Sampling = IsEnough(SampledAt(now)) ? Sampling.None : Sampling.Waiting;
        }
    }

    /// <summary>Finishes with the viewers who have been measured, or have had their time.</summary>
    public void Advance(TimeSpan now)
    {
        foreach (var entry in _awaited.FindAll(entry => entry.Viewer.MeasuredRate is not null || now - entry.Since > MaxWait))
        {
            entry.Viewer.Sampling = Sampling.None;
            _awaited.Remove(entry);
            _sampled.Add(1, now);
        }
    }
}
