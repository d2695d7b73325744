using Rondo.Api.Clusters;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes;
using Rondo.Nodes.Manager;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Setups;

/// <summary>The production manager among stand-ins for all other nodes, with a crowd that a caller moves one viewer at a time.</summary>
internal sealed class ManagerRig
{
    /// <summary>Time between two arrivals beyond this would only be spent on heartbeats.</summary>
    public static readonly TimeSpan MaxGap = TimeSpan.FromMilliseconds(5);

    /// <summary>How many places in each title viewers seek to.</summary>
    private const int SeekTargets = 4;

    private static readonly TimeSpan StartUp = TimeSpan.FromSeconds(2);

    private readonly VirtualTime _time;
    private readonly Random _random;
    private readonly Dictionary<string, SimulatedProcess> _processes = [];
    private readonly List<AgreeableOwner> _owners = [];

    /// <summary>For each title, the request to start it and then those to seek in it, as an interface node would make them.</summary>
    private readonly ScheduleRecord[][] _requests;
    private readonly Queue<(ulong Viewer, int Title, AgreeableOwner Owner)> _playing = new();
    private readonly Admissions.AdmissionsClient _client;
    private ulong _lastViewer;

    public ManagerRig(Scenario scenario, Trial trial)
    {
        var members = scenario.Members();
        var map = scenario.Map(members);
        _time = new(trial.Cancel);
        _random = new(trial.Seed);
        var wire = new Wire(_time, new(_time, scenario.Spec.Network.ToPlan(members.Sites())), _processes.GetValueOrDefault, jitter: null);
        _requests = [.. scenario.Objects.Select(stored => RequestsFor(stored.Title, map))];
        var titles = scenario.Objects.ToDictionary(stored => stored.Title.Id.Name, stored => new Lazy<TitleRecord>(stored.Title.ToRecord));
        var outlines = _requests.ToDictionary(requests => requests[0].Timeline.Name, requests => requests[0].Outline);
        foreach (var member in members.Where(member => member.Role != Role.Manager))
        {
            var process = new SimulatedProcess(member.Name, _time);
            _processes.Add(member.Name, process);
            if (member.Role == Role.Storage)
            {
                PackStore.BindService(process.Handlers, new AgreeableStorage(name => titles[name].Value));
            }
            else
            {
                _owners.Add(new(member.Name, _time, outlines));
                Owner.BindService(process.Handlers, _owners[^1]);
            }
        }

        var machine = new SimulatedMachine(members.Single(member => member.Role == Role.Manager), wire, new(_time), new(_time));
        machine.Volume.Map = map;
        machine.Boot(NodeLimits.For(Role.Manager), new(trial.Seed));
        _processes.Add(machine.Name, machine.Process);
        _client = new(wire.ChannelsOf(new("viewers", _time)).To(machine.Name));
        Manager = (ManagerNode)machine.Node;
        _time.Run(StartUp);
    }

    public ManagerNode Manager { get; }

    /// <summary>By the manager's own directory.</summary>
    public int Playing => Manager.Leader!.Directory.Feeds.Count;

    /// <summary>Makes a move so many times, with virtual time between them, and lets the last reports come in.</summary>
    public void Repeat(int times, TimeSpan gap, Func<Task> move)
    {
        for (var done = 0; done < times; done++)
        {
            _time.Start(move);
            _time.Run(_time.Now + gap);
        }

        _time.Run(_time.Now + Timeouts.HeartbeatPeriod);
    }

    /// <summary>One more viewer starts any title.</summary>
    public Task Start()
    {
        _lastViewer++;
        var title = _random.Next(_requests.Length);
        return AdmitAsync(_lastViewer, title, _requests[title][0], _owners[_random.Next(_owners.Count)], AdmitRequest.Types.Arrival.New);
    }

    /// <summary>The oldest viewer leaves, and another starts.</summary>
    public Task Replace()
    {
        var (viewer, _, owner) = _playing.Dequeue();
        owner.EndSession(viewer);
        return Start();
    }

    public Task Seek()
    {
        var (viewer, title, owner) = _playing.Dequeue();
        var target = 1 + (int)(owner.SeeksOf(viewer) % SeekTargets);
        return AdmitAsync(viewer, title, _requests[title][target], owner, AdmitRequest.Types.Arrival.Moved);
    }

    private static ScheduleRecord[] RequestsFor(Title title, ClusterMap map)
    {
        // A timeline lives as long as its title, so it is made from a copy that can be collected.
        var timeline = Timeline.Whole(title with { });
        var placed = StoredTitles.Find(map, [title.Id])!.Place(TimelineKey.Whole(title.Id), timeline, onTimeFraction: 1);
        var segments = placed.Timeline.Tracks[0].Segments;
        var positions = Enumerable.Range(0, SeekTargets + 1).Select(target => target * segments.Count / (SeekTargets + 1));
        var schedules = positions.Select(position => StreamSchedule.Resuming(placed, segments[position], position));
        return [.. schedules.Select(schedule => StreamOutline.Of(schedule).ToRecord())];
    }

    private async Task AdmitAsync(
        ulong viewer, int title, ScheduleRecord schedule, AgreeableOwner entry, AdmitRequest.Types.Arrival arrival)
    {
        var reply = await _client.AdmitAsync(new()
        {
            Session = new() { Viewer = viewer },
            Schedule = schedule,
            Entry = entry.Name,
            Arrival = arrival,
            Tried = arrival == AdmitRequest.Types.Arrival.New ? "" : entry.Name,
        });
        if (reply.Refusal is not null || reply.How != AdmitReply.Types.How.Reserved)
        {
            throw new InvalidOperationException($"Every party agrees, yet a viewer got no reservation of its own: {reply}");
        }

        _playing.Enqueue((viewer, title, reply.Owner == entry.Name ? entry : _owners.Single(owner => owner.Name == reply.Owner)));
    }
}
