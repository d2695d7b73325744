using Rondo.Core.Viewers;

namespace Rondo.Core.Sharing;

/// <summary>
/// The viewers who have fallen silent, and how many of them keep their places: the share of such viewers that comes back, with a
/// margin. That share is of silent time and not of silences, since those who are silent at any moment are mostly the long silent.
/// </summary>
internal sealed class SilentViewers
{
    /// <summary>A viewer who has been silent for this long counts as gone.</summary>
    public static readonly TimeSpan Horizon = TimeSpan.FromMinutes(3);

    /// <summary>The margin, in standard deviations of the number who come back.</summary>
    private const double Deviations = 2;

    /// <summary>The ordinary case, from which it starts, counts as much as this many viewers.</summary>
    private const double OrdinaryViewers = 5;

    private static readonly TimeSpan Memory = TimeSpan.FromHours(1);

    private readonly Dictionary<ulong, (Presence Presence, TimeSpan Since)> _silent = [];
    private readonly Dictionary<Presence, (DecayingSum All, DecayingSum CameBack)> _seconds =
        Enum.GetValues<Presence>().ToDictionary(kind => kind, _ => (new DecayingSum(Memory), new DecayingSum(Memory)));

    public int CountOf(Presence presence) => _silent.Values.Count(silent => silent.Presence == presence);

    /// <summary>Until something is learnt, all come back but those whose connections have closed.</summary>
    public double ShareThatReturns(Presence presence, TimeSpan now)
    {
        var (all, cameBack) = _seconds[presence];
        var ordinary = OrdinaryViewers * Horizon.TotalSeconds;
        return Math.Min(1, (cameBack.At(now) + (presence == Presence.Closed ? 0 : ordinary)) / (all.At(now) + ordinary));
    }

    /// <summary>Call this with each news of a viewer who has a session.</summary>
    public void Note(ViewerSession session, TimeSpan now)
    {
        if (session.Silent is { } presence)
        {
            _silent[session.Viewer] = (presence, _silent.TryGetValue(session.Viewer, out var known) ? known.Since : now);
        }
        else
        {
            End(session.Viewer, cameBack: true, now);
        }
    }

    public void NoteClosed(ulong viewer, TimeSpan now) => End(viewer, cameBack: false, now);

    /// <summary>Those who hold places beyond what is booked for them. The longest silent give theirs up.</summary>
    public List<ulong> Surplus(Func<ulong, bool> holdsPlace, TimeSpan now)
    {
        foreach (var (viewer, _) in _silent.Where(silent => now - silent.Value.Since > Horizon).ToList())
        {
            End(viewer, cameBack: false, now);
        }

        return
        [
            .. _silent.OrderByDescending(silent => silent.Value.Since)
                .GroupBy(silent => silent.Value.Presence, silent => silent.Key)
                .SelectMany(kind => kind.Where(holdsPlace).Skip(PlacesFor(kind.Count(), ShareThatReturns(kind.Key, now)))),
        ];
    }

    public IEnumerable<ulong> LongestSilentFirst() => _silent.OrderBy(silent => silent.Value.Since).Select(silent => silent.Key);

    private static int PlacesFor(int viewers, double share) =>
        (int)Math.Round((viewers * share) + (Deviations * Math.Sqrt(viewers * share * (1 - share))));

    private void End(ulong viewer, bool cameBack, TimeSpan now)
    {
        if (_silent.Remove(viewer, out var silent))
        {
            var seconds = (now - silent.Since).TotalSeconds;
            _seconds[silent.Presence].All.Add(seconds, now);
            _seconds[silent.Presence].CameBack.Add(cameBack ? seconds : 0, now);
        }
    }
}
