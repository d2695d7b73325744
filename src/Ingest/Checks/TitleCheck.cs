using Rondo.Core.Titles;
using Rondo.Ingest.Planning;
using static System.FormattableString;

namespace Rondo.Ingest.Checks;

/// <summary>A strand as it was cut.</summary>
/// <param name="FirstFrame">When its first keyframe showed in what ffmpeg made, in seconds of media time.</param>
internal sealed record MadeStrand(PlannedStrand Plan, Strand Strand, double FirstFrame, double LastFrame)
{
    public double Start => Strand.ToTime(Strand.Chunks[0].Start).TotalSeconds;

    public double End => Strand.End.TotalSeconds;
}

/// <summary>Compares the finished strands with the source and with each other.</summary>
internal static class TitleCheck
{
    /// <summary>A copy's first frame may be this far from its place in the source.</summary>
    private const double MaxSkewSeconds = 0.025;

    /// <summary>The same for its last, which may have been dropped for not being whole.</summary>
    private const double MaxEndErrorSeconds = 0.4;

    /// <summary>An encoded strand that ends more than this before its source has lost something that did not decode.</summary>
    private const double MaxLossSeconds = 1;

    /// <summary>Players step over a gap this short at either end of a title.</summary>
    private const double UnnoticedSeconds = 0.25;

    /// <summary>Files in different containers round the same moment differently.</summary>
    private const double SameMomentSeconds = 0.002;

    /// <returns>Notes on what could not be helped.</returns>
    /// <exception cref="StrandFaultException">Another plan would do better.</exception>
    public static IReadOnlyList<string> Run(IReadOnlyList<MadeStrand> strands)
    {
        var pictures = strands.Where(made => made.Strand.Kind == StrandKind.Video).ToArray();
        foreach (var picture in pictures.Skip(1))
        {
            RequireAligned(pictures[0], picture);
        }

        var notes = new List<string>();
        foreach (var made in strands)
        {
            RequireCover(made, strands);
            notes.AddRange(CompareWithSource(made, strands));
        }

        return [.. notes.Distinct()];
    }

    private static void RequireAligned(MadeStrand top, MadeStrand other)
    {
        var ours = top.Strand.Chunks;
        var theirs = other.Strand.Chunks;
        var agreeing = ours.Zip(theirs)
            .TakeWhile(pair => Math.Abs(pair.First.Start - pair.Second.Start) <= SameMomentSeconds * top.Strand.Timescale)
            .Count();
        if (agreeing == ours.Count && agreeing == theirs.Count)
        {
            return;
        }

        if (!other.Plan.IsCopy)
        {
            throw new StrandFaultException(top.Plan, "the renditions could not be cut at its keyframes", FaultKind.Timing);
        }

        string Next(MadeStrand made) => agreeing < made.Strand.Chunks.Count
            ? $"{made.Plan.Input.File.Shown} can be cut at {Moments.Show(made.Strand.Chunks[agreeing].Start, made.Strand.Timescale)}"
            : $"{made.Plan.Input.File.Shown} ends";
        throw new IngestException(
            "KeyframesDiffer",
            $"the renditions' keyframes do not line up: {Next(top)}, where {Next(other)}. "
            + "Give only the best one, with layout.ladder: Auto, or encode them with the same keyframes");
    }

    /// <summary>A player waits for every track. Silence is added to AAC when it is served, and a picture that ends early holds.</summary>
    private static void RequireCover(MadeStrand made, IReadOnlyList<MadeStrand> strands)
    {
        var late = made.Start - strands.Min(other => other.Start);
        var early = strands.Max(other => other.End) - made.End;
        if (made.Strand.Kind == StrandKind.Video && late > UnnoticedSeconds)
        {
            throw new StrandFaultException(made.Plan, Invariant($"it starts {late:0.0} s after the sound"), FaultKind.Timing);
        }

        if (made.Strand is { Kind: StrandKind.Audio, IsAac: false } && Math.Max(late, early) > UnnoticedSeconds)
        {
            throw new StrandFaultException(made.Plan, "it is shorter than the title, and only AAC can be padded");
        }
    }

    private static IEnumerable<string> CompareWithSource(MadeStrand made, IReadOnlyList<MadeStrand> strands)
    {
        var plan = made.Plan;
        var skew = made.FirstFrame - plan.Input.ToMediaTime(plan.Input.Times.FirstOf(plan.Stream));
        if (plan.IsCopy && Math.Abs(skew ?? 0) > MaxSkewSeconds && !plan.Input.Times.Clock.Jumps)
        {
            throw new StrandFaultException(plan, Invariant($"a copy would be {Math.Abs(skew ?? 0):0.00} s out of step"));
        }

        // Closing a jump moves the ends of all tracks alike.
        var moved = plan.Input.Times.Clock.Jumps ? strands.Max(EndError) : 0;
        var missing = moved - EndError(made) ?? 0;
        if (plan.IsCopy && Math.Abs(missing) > MaxEndErrorSeconds && !plan.Input.Times.Clock.Jumps)
        {
            throw new StrandFaultException(plan, Invariant($"a copy would end {Math.Abs(missing):0.0} s from where it should"));
        }

        return missing > MaxLossSeconds ? [Invariant($"The last {missing:0} s of track {plan.Stream.Index} could not be read.")] : [];
    }

    private static double? EndError(MadeStrand made) =>
        made.LastFrame - made.Plan.Input.ToMediaTime(made.Plan.Input.Times.LastOf(made.Plan.Stream));
}
