namespace Rondo.Core.Network;

/// <summary>What the sockets behind one link showed over a moment. Rates are in bytes a second.</summary>
/// <param name="Carried">What viewers acknowledged.</param>
/// <param name="Waiting">How many viewers, on average, had bytes on their way.</param>
/// <param name="Speed">How fast the quickest quarter of the bytes went.</param>
/// <param name="MedianSpeed">How fast the middle connection was.</param>
/// <param name="HasQueue">Whether sends wait for their turns.</param>
internal readonly record struct LinkSample(double Carried, double Waiting, double Speed, double MedianSpeed, bool HasQueue);

/// <summary>
/// Finds the rate of a link toward viewers, and follows it. Many slow viewers may each have a slow connection of their own. So a rate
/// counts only after a trial, in which sending less has made most of them faster, the quick ones too. From then on it is probed upward.
/// </summary>
/// <param name="crowd">Fewer waiting viewers than this say nothing about the rest.</param>
internal sealed class LinkGauge(int crowd, double? remembered)
{
    private const double Trusted = ViewerTopology.Trusted;

    /// <summary>A change of speed by this factor is taken to have a cause.</summary>
    private const double Clearly = 1.5;

    /// <summary>The share of what is carried that is sent while holding back.</summary>
    private const double HeldBack = 0.5;
    private const double FirstGain = 1.2;
    private const double GreatestGain = 2;

    /// <summary>A smaller rise may be only the burst that a shaper allows.</summary>
    private const double LeastRise = 1.06;

    /// <summary>A link that carries less than this share of its rate has not the load for a probe, and no need of one.</summary>
    private const double WellUsed = 0.7;

    /// <summary>A rate is the mean of this many samples, which come twice a second.</summary>
    private const int Samples = 3;

    /// <summary>How much of a higher speed each sample adds to the usual one.</summary>
    private const double Following = 0.05;

    private static readonly TimeSpan LongestTrial = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan ProbeLength = TimeSpan.FromSeconds(2.4);
    private static readonly TimeSpan ProbePause = TimeSpan.FromSeconds(12);

    private readonly Queue<LinkSample> _latest = new();
    private Phase _phase;
    private TimeSpan _phaseEnds;
    private TimeSpan _probeAt;
    private LinkSample _before;
    private double _gain = FirstGain;

    /// <summary>The speed that a trial has shown to be the viewers' own. Only a clearly lower one is tried again.</summary>
    private double _usualSpeed = double.PositiveInfinity;

    private enum Phase
    {
        Steady,
        Trying,

        /// <summary>The trial has succeeded, and the routers' queues are emptying.</summary>
        Draining,

        /// <summary>Sends are held back, so that a probe has enough to send.</summary>
        Gathering,
        Probing,

        /// <summary>What a probe has sent too much is left time to arrive.</summary>
        Repaying,
    }

    /// <summary>Null until the link has been found full.</summary>
    public double? Rate { get; private set; } = remembered;

    /// <summary>The bytes a second to send now; null for no limit.</summary>
    public double? Pace => _phase switch
    {
        Phase.Trying or Phase.Draining or Phase.Gathering => HeldBack * _before.Carried,
        Phase.Probing => _gain * Rate,
        Phase.Repaying => Rate / _gain,
        _ => Rate,
    };

    /// <summary>What it carries while it looks full, until a trial has shown whether it is; null at other times.</summary>
    public double? Suspected => _phase switch
    {
        Phase.Trying => _before.Carried,
        Phase.Steady when _latest.Count > 0 && IsCrowded(_latest.Last()) => _latest.Max(sample => sample.Carried),
        _ => null,
    };

    private double Carried => _latest.Average(sample => sample.Carried);

    public void Note(LinkSample sample, TimeSpan now)
    {
        _latest.Enqueue(sample);
        if (_latest.Count > Samples)
        {
            _latest.Dequeue();
        }

        switch (_phase)
        {
            case Phase.Steady:
                Watch(sample, now);
                break;
            case Phase.Trying when ShowsSharing(sample):
                Rate = Trusted * _before.Carried;
                _probeAt = now + ProbePause;
                Begin(Phase.Draining, now + LongestTrial);
                break;
            case Phase.Trying when now >= _phaseEnds + (IsStillFull(sample) ? LongestTrial : TimeSpan.Zero):
                _usualSpeed = _before.Speed;
                Begin(Phase.Steady, now);
                break;
            case Phase.Draining when now >= _phaseEnds || sample.Waiting < crowd:
                _usualSpeed = double.PositiveInfinity;
                Begin(Phase.Steady, now);
                break;
            case Phase.Gathering when now >= _phaseEnds:
                Begin(Phase.Probing, now + ProbeLength);
                break;
            case Phase.Probing when now >= _phaseEnds || OnlyQueues(sample):
                EndProbe(now);
                break;
            case Phase.Repaying when now >= _phaseEnds:
                _gain = FirstGain;
                Begin(Phase.Steady, now);
                break;
        }
    }

    private void Watch(LinkSample sample, TimeSpan now)
    {
        if (sample.Speed > _usualSpeed)
        {
            _usualSpeed += Following * (sample.Speed - _usualSpeed);
        }

        if (_latest.Count < Samples)
        {
            return;
        }

        _before = sample with { Carried = Carried };
        if (_latest.All(IsCrowded))
        {
            Begin(Phase.Trying, now + LongestTrial);
        }
        else if (now >= _probeAt && Carried > WellUsed * Rate && !IsCrowded(sample))
        {
            Begin(sample.HasQueue ? Phase.Probing : Phase.Gathering, now + ProbeLength);
        }
    }

    /// <summary>Viewers who share a full link each get about an even part of it, and none gets much more.</summary>
    private bool IsCrowded(LinkSample sample) =>
        sample.Waiting >= crowd && sample.Speed > 0 && sample.Speed < Math.Min(2 * sample.Carried / crowd, _usualSpeed / Clearly);

    /// <summary>Chunks that were under way keep a link full for a while, and until they have arrived nothing has been tried.</summary>
    private bool IsStillFull(LinkSample sample) => sample.Carried * LeastRise >= Trusted * _before.Carried;

    /// <summary>Most viewers have become faster. So have the quick ones, or else far fewer viewers now take the same sum.</summary>
    private bool ShowsSharing(LinkSample sample) => sample.MedianSpeed > Clearly * _before.MedianSpeed
        && (sample.Speed > Clearly * _before.Speed || (IsStillFull(sample) && Clearly * sample.Waiting < _before.Waiting));

    /// <summary>A probe of a full link costs packets, so it ends once that shows. Its first sample is from before it began.</summary>
    private bool OnlyQueues(LinkSample sample) =>
        _latest.Count > 1 && Trusted * sample.Carried <= LeastRise * Rate && sample.Waiting > Clearly * _before.Waiting;

    private void EndProbe(TimeSpan now)
    {
        var carriedAll = Carried * LeastRise >= Pace;
        var hasRisen = Trusted * Carried > LeastRise * Rate;
        Rate = hasRisen ? Trusted * Carried : Rate;
        _probeAt = hasRisen ? now : now + ProbePause;
        _gain = carriedAll ? Math.Min(GreatestGain, _gain * FirstGain) : FirstGain;
        var lasted = now - (_phaseEnds - ProbeLength);
        Begin(carriedAll ? Phase.Steady : Phase.Repaying, now + lasted);
    }

    private void Begin(Phase phase, TimeSpan ends)
    {
        _phase = phase;
        _phaseEnds = ends;
        _latest.Clear();
    }
}
