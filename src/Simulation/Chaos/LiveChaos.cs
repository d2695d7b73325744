using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Api.Values;
using Rondo.Core.Planning;
using Rondo.Nodes.Interface;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>A broadcast that lasts through the storm. Its recording must have every step that was listed.</summary>
internal sealed class LiveChaos(ChaosRun run)
{
    public const string Name = "event";

    /// <summary>How long after a break the edge may still be short of chunks.</summary>
    private static readonly TimeSpan Recovery = TimeSpan.FromSeconds(10);

    private readonly SimulatedSender _sender = new(run.Cluster, Name, ChaosShape.Titles.Bitrate) { Until = ChaosRun.Storm };

    /// <summary>The sender stops for good at the end of the storm.</summary>
    private readonly List<(TimeSpan From, TimeSpan To)> _breaks = [(ChaosRun.Storm, TimeSpan.MaxValue - Recovery)];

    /// <summary>A viewer stays booked on the forecast until its first request after the end.</summary>
    public bool IsOnAir => run.Declared.Objects.GetValueOrDefault(Name) is { Spec.Live: not null, Status.Version: null }
        || Journals.Any()
        || run.Cluster.Running<InterfaceNode>().Any(node => node.Feeds.Running.Values.Any(feed => feed.Placed.Growth is not null));

    private IEnumerable<SimulatedMachine> Storage => run.Cluster.Machines.Values.Where(machine => machine.Role == Role.Storage);

    private IEnumerable<(string Node, IReadOnlyList<JournalEntry> Journal)> Journals =>
        Storage.SelectMany(machine => machine.Volume.Recordings.Journals.Select(journal => (machine.Name, journal)));

    /// <summary>A quarter of the seeds, and none of those with an archive.</summary>
    public static bool IsIn(int seed) => seed % ArchiveChaos.EverySeeds == 1;

    public static MediaObjectSpec SpecOf(double bitrate) => new()
    {
        Cluster = Declarations.Cluster,
        Live = new() { MaxBitrate = new((long)((1.2 * bitrate) + SimulatedSender.SoundBitrate)), ReconnectFor = Duration.FromSeconds(15) },
        Layout = new() { Ladder = LadderPolicy.None },
    };

    public void Begin()
    {
        run.Declared.Create(Name, SpecOf(ChaosShape.Titles.Bitrate));
        _sender.Start();
    }

    /// <summary>Call this when something may keep the feed from being recorded.</summary>
    public void NoteBreak(TimeSpan length) => _breaks.Add((run.Cluster.Time.Now, run.Cluster.Time.Now + length));

    public void CrashReceiver(TimeSpan length)
    {
        run.Record("Receivers crashed", $"for {length.TotalSeconds:0.0} s");
        NoteBreak(length);
        _sender.Crash();
        run.Cluster.Time.After(length, _sender.Start);
    }

    /// <summary>Whether the feed had a break in that time, or was ended by an edit.</summary>
    public bool WasOffAir(TimeSpan from, TimeSpan to) =>
        _breaks.Exists(gap => gap.From <= to && gap.To + Recovery >= from)
        || run.Declared.Objects.GetValueOrDefault(Name)?.Spec.Live is null;

    /// <summary>Makes the recording known to the other checks, once a node has sealed it.</summary>
    public void CheckRecording()
    {
        var packs = Storage.SelectMany(machine => machine.Volume.Packs.Values);
        foreach (var pack in packs.Where(pack => !run.Ingests.Titles.ContainsKey(pack.Label.Id.ToVersion())))
        {
            var title = pack.Title.ToTitle();
            run.Ingests.Titles[title.Id] = title;
            run.Count("Broadcasts recorded");
            if (_sender.Written is var (label, steps) && label.Id.Equals(pack.Label.Id) && title.Strands[0].Chunks.Count < steps)
            {
                throw new ViolationException(Violation.Lost, $"{title.Id} has {title.Strands[0].Chunks.Count} of its {steps} steps.");
            }
        }
    }

    /// <summary>A node that was down at the end keeps its chunks in its recording, and seals that when it returns.</summary>
    public bool HasUnsealed(VersionRef id, int strand, int index) => Journals.Any(found => found.Journal[0].Label.Id.Equals(id)
        && found.Journal.Any(entry => entry.Chunk is { } chunk && (chunk.Strand, chunk.Index) == (strand, index)));

    /// <summary>A broadcast cannot move to other nodes, so it needs one holder of each chunk that can write.</summary>
    public bool CanDoWithout(HashSet<string> nodes) =>
        Journals.All(found => found.Journal[0].Label.Placement.ToPlacement().Survives([.. nodes]));

    /// <summary>Whether every node of the broadcast has all the steps, and the chunks that fall to it.</summary>
    public bool HasAllCopies()
    {
        if (!Journals.Any() || _sender.Written is not var (label, steps))
        {
            return !Journals.Any();
        }

        var placement = label.Placement.ToPlacement();
        return placement.Nodes.All(node =>
        {
            var entries = Journals.Where(found => found.Node == node).SelectMany(found => found.Journal).ToList();
            var held = entries.Select(entry => entry.Chunk).OfType<HeldChunkRecord>()
                .Select(chunk => (chunk.Strand, chunk.Index))
                .ToHashSet();
            var owed = Enumerable.Range(0, steps)
                .SelectMany(index => Enumerable.Range(0, 2).Select(strand => (strand, index)))
                .Where(chunk => placement.Holds(node, LiveJournal.Kinds[chunk.strand], chunk.index));
            return held.IsSupersetOf(owed) && entries.Exists(entry => entry.Steps?.Steps[^1].Index >= steps - 1);
        });
    }

    public IEnumerable<string> Unsettled() => Journals.Select(found => $"{found.Node} still has a recording");
}
