using Rondo.Simulation.Nodes;

namespace Rondo.Simulation.World;

/// <summary>What a call came to. The default is one that failed or timed out.</summary>
internal readonly record struct Answer<T>(bool Came, T Value);

/// <summary>Carries calls between nodes.</summary>
/// <param name="jitter">Draws each message's delay. Without it nothing can fail, and calls take no time.</param>
internal sealed class Wire(VirtualTime time, Func<string, SimulatedNode?> find, Random? jitter)
{
    /// <summary>Each says whether it keeps two nodes apart. Messages between them are lost, in both directions.</summary>
    public List<Func<string, string, bool>> Partitions { get; } = [];

    public bool IsFallible => jitter is not null;

    public bool Connects(string one, string other) =>
        Partitions.Count == 0 || !Partitions.Exists(apart => apart(one, other) || apart(other, one));

    public Task<Answer<T>> AskAsync<TNode, T>(SimulatedNode from, string to, TimeSpan timeout, Func<TNode, T> answer)
        where TNode : SimulatedNode => CallAsync<TNode, T>(from, to, timeout, node => Task.FromResult(answer(node)));

    /// <summary>A message that needs no answer.</summary>
    public void Tell<TNode>(SimulatedNode from, string to, Action<TNode> act)
        where TNode : SimulatedNode => time.After(Delay(), () =>
        {
            if (Connects(from.Name, to) && find(to) is TNode { Alive: true } node)
            {
                act(node);
            }
        });

    /// <summary>The answer never comes to a caller that has crashed, which is what ends a dead process's work.</summary>
    public Task<Answer<T>> CallAsync<TNode, T>(SimulatedNode from, string to, TimeSpan timeout, Func<TNode, Task<T>> answer)
        where TNode : SimulatedNode
    {
        if (jitter is null)
        {
            return DirectlyAsync(answer((TNode)find(to)!));
        }

        var done = new TaskCompletionSource<Answer<T>>();
        if (from.Alive)
        {
            time.After(timeout, () => Finish(default));
            time.After(Delay(), async () =>
            {
                if (Connects(from.Name, to))
                {
                    var node = find(to) is TNode { Alive: true } found ? found : null;
                    var result = node is null ? default : await DirectlyAsync(answer(node));
                    time.After(Delay(), () => Reply(node?.Alive == true ? result : default));
                }
            });
        }

        return done.Task;

        void Reply(Answer<T> result) => _ = Connects(from.Name, to) && Finish(result);

        bool Finish(Answer<T> result) => from.Alive && done.TrySetResult(result);
    }

    private static async Task<Answer<T>> DirectlyAsync<T>(Task<T> work) => new(true, await work);

    /// <summary>Mostly under a millisecond. The rare long delay lets messages overtake each other.</summary>
    private TimeSpan Delay() =>
        jitter is null ? TimeSpan.Zero : TimeSpan.FromMilliseconds(jitter.NextDouble() * (jitter.Next(100) == 0 ? 100 : 1));
}
