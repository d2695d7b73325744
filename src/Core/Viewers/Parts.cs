namespace Rondo.Core.Viewers;

/// <summary>A stretch of a title, in seconds.</summary>
internal readonly record struct Part(double From, double To);

/// <summary>A stretch of a title that was sent to a player, and when it began and ended to be sent, in seconds of any one clock.</summary>
/// <param name="HasEnd">Whether it holds the last chunk, after which a player asks for nothing.</param>
internal sealed record SentPart(Part Part, double FirstAt, double LastAt, bool HasEnd);

/// <summary>Works out what a viewer has watched.</summary>
internal static class Parts
{
    /// <summary>Players report times with gaps of up to a few frames.</summary>
    private const double TouchingSeconds = 0.3;

    /// <summary>A player's requests may be spread over the nodes, so a node can miss a few chunks of a part without any seek.</summary>
    private const double MissableSeconds = 8;

    /// <summary>A player that asks for a chunk has the time to play about this much more.</summary>
    private const double ChunkSeconds = 2;

    /// <summary>In order, with those that overlap or touch made one.</summary>
    public static List<Part> Union(IEnumerable<Part> parts)
    {
        List<Part> joined = [];
        foreach (var part in parts.Where(part => part.To > part.From).OrderBy(part => part.From))
        {
            if (joined is [.., var last] && part.From <= last.To + TouchingSeconds)
            {
                joined[^1] = last with { To = Math.Max(last.To, part.To) };
            }
            else
            {
                joined.Add(part);
            }
        }

        return joined;
    }

    /// <summary>In the order that they were sent, with a new one only after a seek.</summary>
    public static List<SentPart> Runs(IEnumerable<SentPart> sent)
    {
        List<SentPart> runs = [];
        foreach (var next in sent.OrderBy(part => part.FirstAt))
        {
            if (runs is [.., var last]
                && next.Part.From >= last.Part.From - ChunkSeconds
                && next.Part.From <= last.Part.To + MissableSeconds)
            {
                var both = new Part(Math.Min(last.Part.From, next.Part.From), Math.Max(last.Part.To, next.Part.To));
                runs[^1] = new(both, last.FirstAt, Math.Max(last.LastAt, next.LastAt), last.HasEnd || next.HasEnd);
            }
            else
            {
                runs.Add(next);
            }
        }

        return runs;
    }

    /// <summary>
    /// For a player that reports nothing: as much of each run as it had the time to play. A player asks for more as it plays, so one
    /// that stopped asking before the end stopped playing about then, and the rest was only in its buffer.
    /// </summary>
    /// <param name="closedAt">Null unless the player has said that it has gone.</param>
    public static List<Part> Estimate(IReadOnlyList<SentPart> runs, double rate, double? closedAt, double now) =>
    [
        .. runs.Select((run, index) =>
        {
            var leftAt = runs.ElementAtOrDefault(index + 1)?.FirstAt ?? closedAt ?? now;
            var playedUntil = run.HasEnd ? leftAt : Math.Min(leftAt, run.LastAt + ChunkSeconds);
            return run.Part with { To = Math.Min(run.Part.To, run.Part.From + (Math.Max(0, playedUntil - run.FirstAt) * rate)) };
        }),
    ];
}
