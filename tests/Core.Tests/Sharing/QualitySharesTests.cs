using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Core.Viewers;

namespace Rondo.Core.Tests.Sharing;

public sealed class QualitySharesTests
{
    private const int Seeds = 300;

    /// <summary>Bytes a second. Each step is more than twice the one below, so that a holder's discount cannot reorder them.</summary>
    private static readonly int[] Rates = [100, 250, 600];
    private static readonly Ladder Steps = Ladder.Of(TimelineOf(Rates), floorBitrate: 1)!;

    [Fact]
    public void No_budget_is_overdrawn_and_nobody_is_denied_a_step_that_fits_or_that_a_richer_viewer_paid_for()
    {
        for (var seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var supply = random.Next(4000);
            var budget = new QualityBudget(supply);
            var claims = Enumerable.Range(0, random.Next(1, 20)).Select(_ => ClaimFor(random.Next(Rates.Length), budget)).ToList();

            QualityShares.Allocate(claims, TimeSpan.Zero);

            var grants = claims.ConvertAll(claim => claim.Grant);
            var left = supply - grants.Sum(grant => Rates[grant.Step] - Rates[0]);
            Assert.InRange(left, 0, supply);
            Assert.All(grants, grant => Assert.InRange(grant.Step, 0, grant.Wanted));
            Assert.All(grants.Where(grant => grant.Step < grant.Wanted), denied =>
            {
                Assert.True(Rates[denied.Step + 1] - Rates[denied.Step] > left);
                Assert.InRange(grants.Max(grant => grant.Step), 0, denied.Step + 1);
            });
        }
    }

    [Fact]
    public void A_high_class_has_all_that_it_wants_before_anyone_else_has_a_step_also_on_another_owner()
    {
        var budget = new QualityBudget(Rates[2] - Rates[0]);
        var elsewhere = new QualityBudget(0);
        QualityClaim[] claims = [ClaimFor(2, budget), ClaimFor(2, budget) with { Class = ViewerClass.High }];

        QualityShares.Allocate(claims, TimeSpan.Zero);
        QualityShares.Allocate([ClaimFor(2, elsewhere) with { Class = ViewerClass.High }], TimeSpan.Zero);
        var owners = new OwnerAllowances();
        owners.Ask("crowded", new(Rate: 50_000, Viewers: 100), supply: 600, TimeSpan.Zero);

        Assert.Equal([0, 2], claims.Select(claim => claim.Grant.Step));
        Assert.Equal(Rates[2] - Rates[0], owners.Ask("elsewhere", elsewhere.Demand, supply: 600, TimeSpan.Zero));
    }

    [Fact]
    public void A_grant_that_was_lowered_rises_only_after_it_has_settled()
    {
        var budget = new QualityBudget(0);
        var claim = ClaimFor(wanted: 2, budget);
        int StepWith(double supply, TimeSpan now)
        {
            budget.Left = supply;
            QualityShares.Allocate([claim], now);
            return claim.Grant.Step;
        }

        Assert.Equal(2, StepWith(1000, TimeSpan.Zero));
        Assert.Equal(1, StepWith(200, TimeSpan.Zero));
        Assert.Equal(1, StepWith(1000, QualityGrant.Settling / 2));
        Assert.Equal(2, StepWith(1000, QualityGrant.Settling));
    }

    [Fact]
    public void Owners_allowances_add_up_to_the_supply_and_those_that_go_short_get_the_same_for_each_viewer()
    {
        for (var seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var supply = 1.0 + random.Next(5000);
            var demands = Enumerable.Range(0, random.Next(1, 6))
                .Select(_ => new QualityDemand(1 + random.Next(2000), random.Next(1, 9)))
                .ToArray();
            var allowances = new OwnerAllowances();
            double[] AskAll() => [.. demands.Select((demand, owner) => allowances.Ask($"{owner}", demand, supply, TimeSpan.Zero))];

            AskAll();
            var given = demands.Zip(AskAll(), (demand, rate) => (Each: rate / demand.Viewers, IsShort: rate < demand.Rate - 1e-6));
            var most = given.Max(owner => owner.Each);

            Assert.Equal(supply, AskAll().Sum(), tolerance: 1e-6);
            Assert.All(given.Where(owner => owner.IsShort), owner => Assert.Equal(most, owner.Each, tolerance: 1e-6));
        }
    }

    private static QualityClaim ClaimFor(int wanted, QualityBudget budget)
    {
        var grant = new QualityGrant();
        grant.Ask(wanted, inMemory: false, floorIsRead: false);
        return new(grant, Steps, PlayRate: 1, [new(budget, Weight: 1)]);
    }

    private static Timeline TimelineOf(int[] rates)
    {
        var strands = rates.Select(
            (rate, id) => new Strand { Id = id, Kind = StrandKind.Video, Timescale = 1, Chunks = [new(0, 1, rate, 0)] });
        return Timeline.Whole(new(new("ladder", "1"), TimeSpan.Zero, [.. strands]));
    }
}
