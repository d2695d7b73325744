using Rondo.Core;

namespace Rondo.Simulation.Viewers;

/// <summary>The audiences that <c>rondo load</c> and <c>rondo simulate</c> can play.</summary>
internal enum AudienceKind
{
    /// <summary>All play the top rendition at the normal speed, and sit still.</summary>
    Steady,

    /// <summary>Adaptive players. A third take only the lowest rendition, and a third stop at the middle one.</summary>
    Ladder,

    /// <summary>The same, but the last third are pinned to the top rendition.</summary>
    Pinned,

    /// <summary>Of every ten, two play at 1.5 times the speed, one at twice, two keep seeking and one pauses.</summary>
    Lecture,

    /// <summary>Three in four close the tab after eight seconds.</summary>
    Browsing,

    /// <summary>Adaptive players with buffers of 8 to 240 s, of which some fill in bursts. Half leave early, and a fifth pause.</summary>
    Mixed,
}

/// <summary>How one viewer watches.</summary>
internal sealed record Habits
{
    private const int LectureCycle = 10;
    private const int LadderCycle = 3;
    private const int BrowsingCycle = 4;

    /// <summary>In Chromium, Shaka keeps 10 s, dash.js 60 s, and hls.js 60 MB, which is minutes. ExoPlayer keeps 50 s.</summary>
    private static readonly int[] BufferSeconds = [8, 10, 30, 50, 60, 120, 240];

    /// <summary>A seek leaves at least this much to play.</summary>
    private static readonly TimeSpan LeftAfterSeek = TimeSpan.FromSeconds(60);

    private static readonly TimeSpan MeanPause = TimeSpan.FromSeconds(40);

    public double Speed { get; init; } = 1;

    /// <summary>Whether the player follows its throughput. Otherwise it asks for its highest rendition whatever happens.</summary>
    public bool Adapts { get; init; }

    /// <summary>False for a player like Apple's.</summary>
    public bool TakesSubstitutes { get; init; } = true;

    /// <summary>How far up the ladder it goes, from 0 for the lowest rendition to 1 for the top.</summary>
    public double Ceiling { get; init; } = 1;

    /// <summary>The mean time between its seeks; null if it makes none.</summary>
    public TimeSpan? SeeksEvery { get; init; }

    /// <summary>After a seek it shows a picture once it has this much to play. The wait until then is the seek's delay.</summary>
    public TimeSpan ResumesWith { get; init; } = TimeSpan.FromMilliseconds(100);

    /// <summary>The mean time that it plays between pauses; null if it makes none.</summary>
    public TimeSpan? PausesEvery { get; init; }

    /// <summary>After this it goes without a word; null if it watches to the end.</summary>
    public TimeSpan? Stays { get; init; }

    /// <summary>How far ahead it fetches; null to leave that to the crowd.</summary>
    public TimeSpan? Buffer { get; init; }

    /// <summary>Once its buffer is full, it lets it fall to this share before it asks again. Below 1 it fetches in bursts.</summary>
    public double RefillsAt { get; init; } = 1;

    /// <summary>The habits are dealt out in turn, so that any run of arrivals has the whole mix.</summary>
    public static Habits Of(AudienceKind audience, int viewer) => (audience, viewer % LadderCycle, viewer % LectureCycle) switch
    {
        (AudienceKind.Ladder or AudienceKind.Pinned, 0, _) => new() { Adapts = true, Ceiling = 0 },
        (AudienceKind.Ladder or AudienceKind.Pinned, 1, _) => new() { Adapts = true, Ceiling = 0.5 },
        (AudienceKind.Ladder, _, _) => new() { Adapts = true },
        (AudienceKind.Lecture, _, 1 or 6) => new() { Speed = 1.5 },
        (AudienceKind.Lecture, _, 8) => new() { Speed = 2 },
        (AudienceKind.Lecture, _, 2 or 7) => new() { SeeksEvery = TimeSpan.FromSeconds(25), ResumesWith = TimeSpan.FromSeconds(2) },
        (AudienceKind.Lecture, _, 4) => new() { PausesEvery = TimeSpan.FromSeconds(30) },
        (AudienceKind.Browsing, _, _) when viewer % BrowsingCycle != 0 => new() { Stays = TimeSpan.FromSeconds(8) },
        (AudienceKind.Mixed, _, _) => Drawn(new(viewer)),
        _ => new(),
    };

    public static double MeanSpeedOf(AudienceKind audience) =>
        Enumerable.Range(0, LectureCycle).Average(viewer => Of(audience, viewer).Speed);

    /// <summary>Between half and one and a half times a mean.</summary>
    public static TimeSpan About(TimeSpan mean, Random random) => mean * (0.5 + random.NextDouble());

    public static TimeSpan PauseLength(Random random) => About(MeanPause, random);

    public static TimeSpan SeekTarget(TimeSpan duration, Random random) =>
        (duration - TimeSpan.Min(LeftAfterSeek, duration / 2)) * random.NextDouble();

    private static Habits Drawn(Random random)
    {
        var buffer = TimeSpan.FromSeconds(BufferSeconds[random.Next(BufferSeconds.Length)]);
        return new()
        {
            Adapts = true,
            Buffer = buffer,
            RefillsAt = buffer >= MeanPause && random.Next(2) == 0 ? 0.3 : 1,
            Stays = random.Next(2) == 0 ? TimeSpan.FromSeconds(random.Next(2, 60)) : null,
            PausesEvery = random.Next(5) == 0 ? MeanPause : null,
        };
    }
}
