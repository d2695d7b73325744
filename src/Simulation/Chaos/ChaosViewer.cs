using Rondo.Core;
using Rondo.Core.Streams;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>One visitor during the storm. Most just watch; some resume midway, seek, pause or leave.</summary>
internal sealed class ChaosViewer(ChaosRun run)
{
    private static readonly TimeSpan[] Buffers = [TimeSpan.FromSeconds(8), TimeSpan.FromSeconds(30)];
    private static readonly TimeSpan MaxPause = TimeSpan.FromSeconds(25);

    private readonly Player _player = NewPlayer(run.Cluster);

    private Random Random => run.Cluster.Random;

    private VirtualTime Time => run.Cluster.Time;

    public async Task WatchAsync()
    {
        // With an archive, interest spreads slowly, so that titles have left the disks when they are first asked for.
        var known = run.Archive is null ? int.MaxValue : 1 + (int)(ArchiveChaos.Objects * Math.Pow(Time.Now / ChaosRun.Storm, 2) * 1.2);
        var name = Random.Pick([.. run.Declared.Objects.Keys.Take(known)]);
        var resumes = Random.Pick(true, false, false, false) && name != LiveChaos.Name;
        var request = resumes ? new PlaybackRequest(Start: ChaosShape.Titles.Length / 2 * Random.NextDouble()) : null;
        var before = run.Refusals.LookBack();
        var start = await _player.OpenAsync(name, $"interface-{Random.Next(run.Cluster.Spec.Interface.Replicas)}", request);
        run.Count(start.Refusal is null ? "Viewers admitted" : "Viewers refused");
        if (start.Refusal is not null)
        {
            run.Refusals.Judge(before, _player, start.Refusal);
            return;
        }

        if (run.Archive?.WasCold(name, Time.Now, Time.Now) == true)
        {
            run.Count("Cold starts");
        }

        run.Refusals.Watch(_player);
        var history = run.Stalls.Watch(_player);
        await Time.DelayAsync(TimeSpan.Min(_player.Placed.Duration, ChaosShape.Titles.Length) * Random.NextDouble());
        var habit = Random.Pick(
            Habit.Seeks, Habit.Seeks, Habit.Pauses, Habit.Leaves, Habit.Watches, Habit.Watches, Habit.Watches, Habit.Watches);
        if (_player.IsOver || Time.Now > ChaosRun.Storm)
        {
            return;
        }

        switch (habit)
        {
            case Habit.Seeks:
                run.Count("Seeks");
                var target = _player.Placed.Edge * Random.NextDouble();
                history.NoteSeek(target);
                _player.Seek(target);
                break;
            case Habit.Pauses:
                run.Count("Pauses");
                history.NotePause();
                _player.Playhead.SetPaused(true);
                await Time.DelayAsync(MaxPause * Random.NextDouble());
                _player.Playhead.SetPaused(_player.HasLeft);
                break;
            case Habit.Leaves:
                _player.Leave();
                break;
        }
    }

    /// <summary>One in eight plays fast, and says so.</summary>
    private static Player NewPlayer(SimulatedCluster cluster)
    {
        var speed = cluster.Random.Next(8) == 0 ? cluster.Random.Pick(1.5, 2) : 1;
        var habits = new Habits { Speed = speed, Adapts = cluster.Random.Pick(true, false) };
        return new(cluster, speed * cluster.Random.Pick(Buffers)) { Habits = habits, Reports = speed > 1 };
    }

    private enum Habit
    {
        Watches,
        Seeks,
        Pauses,
        Leaves,
    }
}
