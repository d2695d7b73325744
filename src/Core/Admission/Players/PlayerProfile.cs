using Rondo.Core.Admission.Quality;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Admission.Players;

/// <summary>What a player says with a request. None of it is trusted beyond the player's own share.</summary>
/// <param name="Rate">One of the <see cref="PlayRates"/>.</param>
/// <param name="Buffer">How much it has left to play.</param>
internal readonly record struct PlayerReport(double? Rate = null, TimeSpan? Buffer = null);

/// <summary>What an owner has learnt about one player. It outlasts the player's sessions on that owner.</summary>
internal sealed class PlayerProfile
{
    private const int RememberedAnswers = 16;

    /// <summary>A player that is filling its buffer asks again sooner than this after an answer.</summary>
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(200);

    private readonly SpeedGauge _speed = new();
    private readonly FetchAllowance _videoAllowance = new();
    private readonly FetchAllowance _audioAllowance = new();
    private readonly Queue<(int Asked, int Position, int Served)> _answers = new();
    private int? _lastPosition;
    private bool _fullSinceJump;
    private int _underWay;
    private TimeSpan _answeredAt;

    public PlayheadBound Playhead { get; } = new();

    public QualityGrant Quality { get; } = new();

    public double DeclaredRate { get; private set; } = 1;

    public double? MeasuredRate => _speed.Rate;

    /// <summary>Whether its buffer has ever been full.</summary>
    public bool WasFull { get; private set; }

    /// <summary>Whether its buffer was full since its last jump, and it now asks without a rest. It may have sped up.</summary>
    public bool IsFallingBehind { get; private set; }

    /// <summary>Until when its buffer is filled ahead of others'; null if it never was. See <see cref="AudienceSpeeds"/>.</summary>
    public TimeSpan? HurriedUntil { get; set; }

    /// <summary>Set by <see cref="SpeedSample"/>.</summary>
    public Sampling Sampling { get; set; }

    /// <summary>Set by <see cref="AudienceSpeeds"/>, for a viewer who declared no speed at the start.</summary>
    public bool CountedAsViewer { get; set; }

    public bool CountedAsFast { get; set; }

    /// <summary>The manager is not asked to change its schedule again before this time.</summary>
    public TimeSpan MayRetimeAt { get; set; }

    public FetchAllowance AllowanceFor(StrandKind kind) => kind == StrandKind.Video ? _videoAllowance : _audioAllowance;

    /// <param name="assumed">The rate that counts until one has been measured.</param>
    public double WantedRate(double assumed) => Math.Max(DeclaredRate, MeasuredRate ?? assumed);

    /// <summary>Call this for each request for the picture, or for the sound of a stream that has no picture.</summary>
    /// <param name="isOpening">Whether its schedule starts here. A jump to anywhere else has no reservation to match.</param>
    /// <returns>Whether the player chose to wait with it, which shows that its buffer was full.</returns>
    public bool NoteRequest(int position, Segment segment, PlayerReport report, bool isOpening, TimeSpan now)
    {
        var follows = position == _lastPosition + 1;
        var unhurried = follows && _underWay == 0 && now - _answeredAt >= ShortestRest;
        if (unhurried)
        {
            WasFull = true;
            _fullSinceJump = true;
            _speed.NoteUnhurried(segment.Start, now);
            Playhead.NoteUnhurried(segment.Start, now);
        }
        else if (follows)
        {
            _speed.NoteHurried();
            Playhead.NoteHurried(segment.Start, now);
        }
        else if (position != _lastPosition)
        {
            _fullSinceJump = false;
            _speed.NoteJump();
            if (!isOpening)
            {
                Playhead.NoteJump(segment.Start, now);
            }
        }

        if (report.Buffer is { } buffer)
        {
            Playhead.Set(segment.Start - buffer, now);
        }

        IsFallingBehind = _fullSinceJump && !unhurried;
        DeclaredRate = report.Rate ?? 1;
        _lastPosition = position;
        _underWay++;
        return unhurried;
    }

    public void NoteAnswer(TimeSpan now)
    {
        _underWay--;
        _answeredAt = now;
    }

    /// <summary>The track that last answered a request for this chunk, if that was lately.</summary>
    public int? AnswerTo(int asked, int position) => _answers
        .Where(answer => answer.Asked == asked && answer.Position == position)
        .Select(answer => (int?)answer.Served)
        .LastOrDefault();

    public void RememberAnswer(int asked, int position, int served)
    {
        _answers.Enqueue((asked, position, served));
        if (_answers.Count > RememberedAnswers)
        {
            _answers.Dequeue();
        }
    }
}
