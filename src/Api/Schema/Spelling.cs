namespace Rondo.Api.Schema;

internal static class Spelling
{
    /// <summary>A word is close to a candidate if it needs at most one edit for this many of the candidate's letters.</summary>
    private const int LettersPerEdit = 3;

    /// <summary>The candidate that <paramref name="word"/> is most likely a misspelling of; null if none is close.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        string? nearest = null;
        var fewestEdits = int.MaxValue;
        foreach (var candidate in candidates)
        {
            var edits = Edits(word.ToUpperInvariant(), candidate.ToUpperInvariant());
            var isClose = edits <= Math.Max(1, candidate.Length / LettersPerEdit);
            if (isClose && edits < fewestEdits)
            {
                nearest = candidate;
                fewestEdits = edits;
            }
        }

        return nearest;
    }

    // Insertions, deletions, substitutions and swaps of neighbours each count as one.
    private static int Edits(string from, string to)
    {
        if (from.Length > 2 * to.Length)
        {
            // The word cannot be close, and a very long one would make the table huge.
            return from.Length;
        }

        var cost = new int[from.Length + 1, to.Length + 1];
        for (var i = 0; i <= from.Length; i++)
        {
            for (var j = 0; j <= to.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                var insertOrDelete = Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1;
                var substitute = cost[i - 1, j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(insertOrDelete, substitute);
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[from.Length, to.Length];
    }
}
