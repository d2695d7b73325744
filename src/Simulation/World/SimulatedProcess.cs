using System.Runtime.ExceptionServices;
using Rondo.Nodes.Runtime;

namespace Rondo.Simulation.World;

/// <summary>One run of a program. A restart makes a new one, so nothing in memory survives a crash by mistake.</summary>
internal sealed class SimulatedProcess : IWorkers
{
    private readonly VirtualTime _time;
    private readonly CancellationTokenSource _died = new();
    private readonly List<Action> _whileFrozen = [];

    public SimulatedProcess(string name, VirtualTime time)
    {
        Name = name;
        _time = time;
        Loop = new(work => time.At(time.Now, () => WhenRunning(work)), ExceptionDispatchInfo.Throw);
    }

    public string Name { get; }

    public NodeLoop Loop { get; }

    public SimulatedChunks Chunks { get; } = new();

    /// <summary>The gRPC methods that it serves.</summary>
    public Handlers Handlers { get; } = new();

    public bool Alive => !_died.IsCancellationRequested;

    /// <summary>Cancelled when it ends, which breaks its connections.</summary>
    public CancellationToken Died => _died.Token;

    /// <summary>A frozen process does nothing, and keeps its connections.</summary>
    public bool Frozen { get; private set; }

    public void Crash()
    {
        Loop.Dispose();
        _died.Cancel();
    }

    public void Freeze() => Frozen = true;

    public void Thaw()
    {
        Frozen = false;
        foreach (var work in _whileFrozen)
        {
            _time.At(_time.Now, () => WhenRunning(work));
        }

        _whileFrozen.Clear();
    }

    /// <summary>Does something now, or when the process is thawed, or never if it dies first.</summary>
    public void WhenRunning(Action work)
    {
        if (!Alive)
        {
            return;
        }

        if (Frozen)
        {
            _whileFrozen.Add(work);
            return;
        }

        work();
    }

    /// <summary>Computing takes no virtual time, but happens in an event of its own, so that other work can come in between.</summary>
    public Task<T> RunAsync<T>(Func<T> work) => RunAtAsync(_time.Now, work);

    public Task<T> RunAtAsync<T>(TimeSpan moment, Func<T> work)
    {
        var result = new TaskCompletionSource<T>();
        _time.At(moment, () => WhenRunning(() => result.SetFrom(work)));
        return result.Task;
    }
}

internal static class Completions
{
    /// <summary>Completes a task with what the work returns or throws.</summary>
    public static void SetFrom<T>(this TaskCompletionSource<T> result, Func<T> work)
    {
        T value;
        try
        {
            value = work();
        }
        catch (Exception error)
        {
            result.SetException(error);
            return;
        }

        result.SetResult(value);
    }
}
