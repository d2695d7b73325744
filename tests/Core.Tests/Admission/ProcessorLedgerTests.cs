using Rondo.Core.Admission;

namespace Rondo.Core.Tests.Admission;

public sealed class ProcessorLedgerTests
{
    private const int Chunk = 500_000;
    private const int ChunksPerSecond = 100;
    private const double OwnCores = 0.2;

    [Theory]
    [InlineData(null, 0, 0, 2)]
    [InlineData(0.5, 0, 0, 0.5)]
    [InlineData(0.5, 0.1, 0, 0.2 + (0.2 * 2 / 3))]
    [InlineData(0.5, 0, 1, 0.2)]
    [InlineData(null, 1.8, 0, 0.3)]
    public void A_node_counts_on_what_it_uses_and_its_share_of_what_is_idle(double? quota, double othersUse, int throttled, double cores)
    {
        var ledger = Measured(quota, othersUse, throttled);

        Assert.Equal(cores, ledger.Cores!.Value, tolerance: 0.001);
    }

    [Fact]
    public void Newcomers_are_refused_by_name_before_viewers_who_were_let_in()
    {
        var ledger = Measured(quota: 0.5, othersUse: 0, throttled: 0);
        var fullLoad = Work.Of(Chunk) * ChunksPerSecond * 0.5 / OwnCores;

        Assert.Null(ledger.Test("i0", 0.7 * fullLoad, Precedence.Newcomer));
        Assert.Equal(Resource.Processor, ledger.Test("i0", 0.9 * fullLoad, Precedence.Newcomer)?.Resource);
        Assert.Null(ledger.Test("i0", 0.9 * fullLoad, Precedence.Returning));
        Assert.NotNull(ledger.Test("i0", 1.1 * fullLoad, Precedence.Returning));
        Assert.Null(ledger.Test("i0", 2 * fullLoad, Precedence.Restored));
    }

    /// <summary>A minute of steady work on a host with two cores.</summary>
    private static ProcessorLedger Measured(double? quota, double othersUse, int throttled)
    {
        var ledger = new ProcessorLedger();
        for (var second = 0; second <= 60; second++)
        {
            var used = second * (OwnCores + othersUse);
            ProcessorPool? group = quota is { } cores ? new(cores, used, second, second * throttled) : null;
            ledger.Record(new(second * OwnCores, new(Cores: 2, used), group), TimeSpan.FromSeconds(second));
            for (var chunk = 0; chunk < ChunksPerSecond; chunk++)
            {
                ledger.Count(Work.Of(Chunk));
            }
        }

        return ledger;
    }
}
