namespace Rondo.Ingest.Ffmpeg;

/// <summary>
/// Follows the timestamps of a broadcast stream, in seconds. A step that all tracks take is a splice. What is left of one track's
/// step, once the splices are taken off, is a hole in it.
/// </summary>
internal sealed class ClockSurvey
{
    /// <summary>ffmpeg's own limit: it takes a longer step forward for a splice, and closes it.</summary>
    private const double SpliceSeconds = 10;

    /// <summary>It also closes a step back of more than this.</summary>
    private const double BackwardSeconds = 0.1;

    private const double HoleMarginSeconds = 1;

    private const double GuessToleranceSeconds = 0.01;

    /// <summary>One wrong guess is a hole or a splice. This many in a row mean that the frames' length has changed.</summary>
    private const int WrongGuessesInRow = 3;

    private readonly Dictionary<int, TrackClock> _tracks = [];
    private double? _latest;
    private double _spliced;
    private double _longestHole;
    private bool _hasSteppedBack;

    /// <summary>Whether the clock jumps, so that the tracks' last times say nothing of their lengths.</summary>
    public bool Jumps { get; private set; }

    /// <summary>Whether ffmpeg guesses frames' times wrongly, as it does for AAC once its sample rate has changed.</summary>
    public bool MisleadsGuesses { get; private set; }

    /// <summary>
    /// The shortest step that ffmpeg may close. It must be longer than any hole in a single track, since closing that would move
    /// the rest of that track out of step with the others. ffmpeg may close a step back once for each track, and so open a gap of the
    /// same length. The limit is then as low as it can be, so that it closes that gap too.
    /// </summary>
    public double ShortestSplice => Math.Max(_hasSteppedBack ? 0 : SpliceSeconds, _longestHole + HoleMarginSeconds);

    /// <returns>Whether the track's clock has stepped back.</returns>
    public bool Add(ProbedStream stream, double time, bool isGuess)
    {
        if (!_tracks.TryGetValue(stream.Index, out var track))
        {
            _tracks[stream.Index] = new() { Time = time, StampedTime = time, Spliced = _spliced };
            _latest ??= time;
            return false;
        }

        var step = time - track.Time;
        NoteStep(track, time, step);
        var steppedBack = !isGuess && time < track.StampedTime - BackwardSeconds;
        Jumps |= steppedBack;
        _hasSteppedBack |= steppedBack;
        if (!isGuess && track.GuessedStep is { } guessed && stream.IsSound)
        {
            track.WrongGuesses = Math.Abs(step - guessed) > GuessToleranceSeconds ? track.WrongGuesses + 1 : 0;
            MisleadsGuesses |= track.WrongGuesses >= WrongGuessesInRow;
        }

        track.GuessedStep = isGuess ? step : null;
        track.StampedTime = isGuess ? track.StampedTime : time;
        track.Time = time;
        return steppedBack;
    }

    private void NoteStep(TrackClock track, double time, double step)
    {
        var fromOthers = time - _latest!.Value;
        if (Math.Abs(fromOthers) > SpliceSeconds)
        {
            // A track's last packet before a hole or a splice can come after the others have moved on.
            if (Math.Abs(step) <= SpliceSeconds)
            {
                return;
            }

            _spliced += fromOthers;
            Jumps = true;
        }

        _longestHole = Math.Max(_longestHole, step - (_spliced - track.Spliced));
        _latest = time;
        track.Spliced = _spliced;
    }

    private sealed class TrackClock
    {
        public double Time { get; set; }

        /// <summary>The last time that was in the stream, and no guess.</summary>
        public double StampedTime { get; set; }

        /// <summary>The sum of the splices up to its last frame.</summary>
        public double Spliced { get; set; }

        /// <summary>The step to its last frame, if that was a guess.</summary>
        public double? GuessedStep { get; set; }

        public int WrongGuesses { get; set; }
    }
}
