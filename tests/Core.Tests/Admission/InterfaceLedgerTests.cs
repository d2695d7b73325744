using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Core.Tests.Streams;

namespace Rondo.Core.Tests.Admission;

public sealed class InterfaceLedgerTests
{
    private static readonly InterfaceLimits Limits = new(
        BufferBytes: 1000, BytesPerSecond: 1000, RequestsPerSecond: 10, Headroom: 0.1);

    [Theory]
    [InlineData(900, 0, 0, null, null)]
    [InlineData(950, 0, 0, "Buffer", null)]
    [InlineData(1001, 0, 0, "Buffer", "Buffer")]
    [InlineData(0, 500, 3, null, null)]
    [InlineData(0, 550, 4, "Overhead", null)]
    [InlineData(0, 500, 6, "Overhead", "Overhead")]
    public void Newcomers_leave_the_headroom_that_returning_viewers_may_use(
        int buffer, int bytes, int requests, string? newcomer, string? returning)
    {
        var ledger = new InterfaceLedger("i0");
        var load = new InterfaceLoad(buffer, bytes, requests * 3600);

        Assert.Equal(newcomer, ledger.Test(load, Limits, Precedence.Newcomer)?.Resource.ToString());
        Assert.Equal(returning, ledger.Test(load, Limits, Precedence.Returning)?.Resource.ToString());
        Assert.Null(ledger.Test(load, Limits, Precedence.Restored));
    }

    [Fact]
    public void The_buffers_reserved_hold_every_chunk_from_its_read_until_it_plays_for_the_last_viewer()
    {
        var schedule = new StreamSchedule(SampleTimelines.Silent());
        var readAhead = TimeSpan.FromSeconds(6);
        var lag = TimeSpan.FromSeconds(10);
        var reads = schedule.Reads().ToArray();

        var most = Enumerable.Range(0, 800).Select(tenth => TimeSpan.FromSeconds(tenth / 10.0)).Max(now => reads
            .Where(read => read.Read.Due - readAhead <= now && now < read.Start + lag + StreamSchedule.Opening)
            .Sum(read => read.Read.Bytes));

        Assert.InRange(InterfaceLoad.OfBuffers(schedule, readAhead, lag).BufferBytes, most, most * 1.3);
    }

    [Fact]
    public void Spare_buffers_give_up_the_latest_deadline_first()
    {
        var spare = new SpareBuffers<MemoryStream> { Room = 30 };
        var chunks = new[] { 5, 9, 1, 7 }.ToDictionary(due => due, due => spare.Keep(new(), 10, TimeSpan.FromSeconds(due)));
        Assert.Equal([5, 1, 7], chunks.Keys.Where(due => chunks[due].Chunk.CanRead));

        spare.Room = 15;

        Assert.Equal([1], chunks.Keys.Where(due => chunks[due].Chunk.CanRead));
        spare.Release(chunks[9]);
        Assert.Equal(10, spare.Bytes);
    }
}
