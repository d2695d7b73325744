using Rondo.Core.Viewers;

namespace Rondo.Core.Sharing;

/// <summary>Shares what the floors leave, max-min fairly: the next step goes to whoever has least in the highest class.</summary>
internal static class QualityShares
{
    /// <summary>How much of a resource floors and grants may take together. The rest lets players fill their buffers.</summary>
    public const double UsableShare = 0.99;

    /// <summary>A viewer who holds a step counts as having this share of its rate, so that near equals do not swap places.</summary>
    private const double HolderDiscount = 0.75;

    /// <summary>Resources are divided among owners by their numbers of viewers. There a High one counts as this many.</summary>
    private const int HighCountsAs = 1000;

    /// <summary>Sets every grant afresh, from budgets that are whole. Of equal claims, the earlier in the list goes first.</summary>
    public static void Allocate(IReadOnlyList<QualityClaim> claims, TimeSpan now)
    {
        var steps = new int[claims.Count];
        var poorestFirst = new PriorityQueue<int, (int Class, double Rate, int Order)>();
        for (var index = 0; index < claims.Count; index++)
        {
            AddDemand(claims[index]);
            claims[index].Charge(claims[index].ExtraAt(0));
            Enqueue(index);
        }

        while (poorestFirst.TryDequeue(out var index, out _))
        {
            if (claims[index].Fits(steps[index], steps[index] + 1))
            {
                claims[index].Charge(steps[index], steps[index] + 1);
                steps[index]++;
                Enqueue(index);
            }
        }

        for (var index = 0; index < claims.Count; index++)
        {
            claims[index].Grant.Set(steps[index], now);
        }

        void Enqueue(int index)
        {
            var claim = claims[index];
            var step = steps[index];
            if (step < claim.Grant.Ceiling(now))
            {
                var rate = claim.RateAt(step) * (step < claim.Grant.Step ? HolderDiscount : 1);
                poorestFirst.Enqueue(index, (-(int)claim.Class, rate, index));
            }
        }
    }

    /// <summary>Between allocations, gives a viewer who asks for more whatever the last one left over.</summary>
    public static void Raise(QualityClaim claim, TimeSpan now)
    {
        var step = claim.BestAffordable(claim.Grant.Ceiling(now));
        claim.Charge(claim.Grant.Step, step);
        claim.Grant.Set(step, now);
    }

    private static void AddDemand(QualityClaim claim)
    {
        var extra = claim.ExtraAt(claim.Grant.Wanted);
        var viewers = claim.Class == ViewerClass.High ? HighCountsAs : 1;
        foreach (var (budget, weight) in extra > 0 ? claim.Uses : [])
        {
            budget.Demand = new(budget.Demand.Rate + (extra * weight), budget.Demand.Viewers + viewers);
        }
    }
}
