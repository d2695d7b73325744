using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Core.Sharing;

/// <summary>What one resource has left for quality above the floors, in bytes a second.</summary>
internal sealed class QualityBudget(double rate)
{
    public double Left { get; set; } = rate;

    /// <summary>What it would take to give every viewer all that it wants, and how many viewers that is.</summary>
    public QualityDemand Demand { get; set; }
}

/// <param name="Rate">Bytes a second above the floors.</param>
internal readonly record struct QualityDemand(double Rate, int Viewers);

/// <param name="Weight">How much of the budget each byte a second of the viewer's takes.</param>
internal readonly record struct BudgetUse(QualityBudget Budget, double Weight);

/// <summary>One viewer's part in the sharing: its grant, and what each step costs.</summary>
/// <param name="PlayRate">How many times faster than real time it fetches.</param>
internal sealed record QualityClaim(QualityGrant Grant, Ladder Ladder, double PlayRate, BudgetUse[] Uses)
{
    /// <summary>The rate at which its floor is reserved.</summary>
    public double BookedRate { get; init; } = PlayRate;

    public ViewerClass Class { get; init; }

    /// <summary>The bytes a second of picture that a step gives it.</summary>
    public double RateAt(int step) => Ladder.RateOf(step) * PlayRate;

    /// <summary>The bytes a second that a step takes beyond the reservation.</summary>
    public double ExtraAt(int step) => Math.Max(0, RateAt(step) - (step > 0 && Grant.ReadsFloorToo ? 0 : Ladder.RateOf(0) * BookedRate));

    /// <summary>Whether every budget has room to take it from one step to another.</summary>
    public bool Fits(int from, int to)
    {
        var more = ExtraAt(to) - ExtraAt(from);
        return Array.TrueForAll(Uses, use => more * use.Weight <= use.Budget.Left);
    }

    public void Charge(int from, int to) => Charge(ExtraAt(to) - ExtraAt(from));

    public void Charge(double rate)
    {
        foreach (var use in Uses)
        {
            use.Budget.Left -= rate * use.Weight;
        }
    }

    /// <summary>The best step, up to a ceiling, that what is left of the budgets would pay for.</summary>
    public int BestAffordable(int ceiling)
    {
        var step = ceiling;
        while (step > Grant.Step && !Fits(Grant.Step, step))
        {
            step--;
        }

        return step;
    }
}
