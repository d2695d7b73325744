using Rondo.Core.Admission;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Simulation;
using Rondo.Simulation.Viewers;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>A full disk, and viewers who wait with tickets.</summary>
public sealed class LineTests
{
    private readonly TestCluster _cluster = new(
        TestCluster.OneDiskFor(viewers: 20),
        new TitleShape(Bitrate: 80e6, TimeSpan.FromMinutes(30)) { LowerBitrates = [2e6] },
        titles: 2);

    public LineTests() => _cluster.Fill();

    [Fact]
    public void Freed_room_goes_to_the_oldest_ticket_whoever_asks_first()
    {
        var line = Queue(viewers: 3);
        Assert.Equal([3, 2, 1], Enumerable.Reverse(line).Select(waiter => waiter.Ask().Line!.Value.Place.Position));

        for (var next = 0; next < line.Count; next++)
        {
            _cluster.Close(_cluster.Players[next]);
            Assert.Null(_cluster.TryPlay(title: 1));
            AskFor(seconds: 4, [.. Enumerable.Reverse(line)]);
            Assert.Equal(line[..(next + 1)], line.FindAll(waiter => waiter.IsIn));
        }

        _cluster.Run(seconds: 30);
        _cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_high_class_goes_to_the_front_but_takes_nobodys_place()
    {
        var line = Queue(viewers: 3);
        var exam = new Waiter(_cluster, new(Link: 7, Class: ViewerClass.High));

        Assert.Equal(1, exam.Ask().Line!.Value.Place.Position);
        AskFor(seconds: 20, [.. line, exam]);
        Assert.False(exam.IsIn);

        _cluster.Close(_cluster.Players[0]);
        AskFor(seconds: 4, [.. line, exam]);
        Assert.Equal([exam], line.Append(exam).Where(waiter => waiter.IsIn));
        _cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_link_counts_as_of_when_its_own_bearer_joined_the_line()
    {
        var waiter = new Waiter(_cluster, new(Link: 7));
        AskFor(seconds: 200, [waiter]);
        var node = _cluster.Interfaces.First().Context;
        var tickets = new LineTickets(node.Maps, node.Clock);
        var ticket = waiter.Ask().Line!.Value.Ticket;

        Assert.InRange(tickets.TimeWaited(ticket, "title-0", link: 7).TotalSeconds, 200, 210);
        Assert.Equal(TimeSpan.Zero, tickets.TimeWaited(ticket, "title-0", link: 8));
    }

    [Fact]
    public void A_ticket_that_was_never_used_holds_nothing_and_an_abandoned_one_not_for_long()
    {
        Assert.NotNull(new Waiter(_cluster).Ask().Line);
        _cluster.Close(_cluster.Players[0]);
        Assert.Equal(1, _cluster.Fill());

        Queue(viewers: 1);
        _cluster.Close(_cluster.Players[1]);
        _cluster.Run(seconds: 12);
        Assert.Equal(1, _cluster.Fill());
    }

    [Fact]
    public void A_new_manager_gets_the_same_line_back()
    {
        var line = Queue(viewers: 3);

        var manager = _cluster.World.Machines["manager-0"];
        _cluster.Do(manager.Process.Crash);
        AskFor(seconds: 6, line);
        _cluster.Do(() => _cluster.World.Boot(_cluster.Interfaces.First().Context.Map.Member(manager.Name)!));
        AskFor(seconds: 12, [.. Enumerable.Reverse(line)]);

        Assert.Equal([1, 2, 3], line.Select(waiter => waiter.Ask().Line!.Value.Place.Position));
    }

    [Fact]
    public void A_stream_that_can_never_fit_does_not_keep_everyone_out()
    {
        var huge = new Waiter(_cluster) { Floor = 100_000_000 };
        huge.Ask();
        AskFor(seconds: 4, [huge]);
        _cluster.Players[1..].ForEach(_cluster.Close);
        AskFor(seconds: 4, [huge]);
        Assert.Null(_cluster.TryPlay(title: 1));

        AskFor(seconds: 60, [huge]);

        Assert.NotNull(_cluster.TryPlay(title: 1));
        Assert.False(huge.IsIn);
    }

    [Fact]
    public void The_wait_is_estimated_from_how_often_streams_end()
    {
        for (var viewer = 0; viewer < 16; viewer++)
        {
            _cluster.Close(_cluster.Players[viewer]);
            _cluster.Run(seconds: 50);
            _cluster.Fill();
        }

        var answer = Queue(viewers: 2)[1].Ask();

        Assert.Equal(Resource.Disk, answer.Refusal!.Resource);
        Assert.InRange(answer.Line!.Value.Place.Wait.TotalSeconds, 2 * 45, 2 * 75);
    }

    private List<Waiter> Queue(int viewers)
    {
        var line = new List<Waiter>();
        for (var viewer = 0; viewer < viewers; viewer++)
        {
            line.Add(new(_cluster));
            line[^1].Ask();
            AskFor(seconds: 2, line);
        }

        return line;
    }

    private void AskFor(int seconds, List<Waiter> line)
    {
        for (var end = _cluster.Now + TimeSpan.FromSeconds(seconds); _cluster.Now < end; _cluster.Run(seconds: 2))
        {
            line.FindAll(waiter => !waiter.IsIn).ForEach(waiter => waiter.Ask());
        }
    }

    private sealed class Waiter(TestCluster cluster, Permit? permit = null)
    {
        private readonly Player _player = cluster.NewPlayer();
        private string? _ticket;

        public long? Floor { get; init; }

        public bool IsIn { get; private set; }

        public StreamStart Ask()
        {
            _player.Pass = permit is null ? null : new("key", DateTimeOffset.UnixEpoch, permit);
            var answer = cluster.Open(_player, title: 0, new() { Floor = Floor }, _ticket);
            _ticket = answer.Line?.Ticket ?? _ticket;
            IsIn = answer.Refusal is null;
            return answer;
        }
    }
}
