using Google.Protobuf;
using Grpc.Core;
using Rondo.Protocol.Transport;

namespace Rondo.Simulation.World;

/// <summary>The network between processes: its delays, its partitions and its links.</summary>
/// <param name="find">The latest process at an address, alive or not.</param>
/// <param name="jitter">Draws each message's delay. Without it, messages take no time.</param>
internal sealed class Wire(VirtualTime time, Links links, Func<string, SimulatedProcess?> find, Random? jitter)
{
    /// <summary>One message in this many takes the long delay, which lets others overtake it.</summary>
    private const int LongDelayOdds = 100;

    private static readonly TimeSpan UsualDelay = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan LongDelay = TimeSpan.FromMilliseconds(100);

    /// <summary>TCP sends a lost message again, for as long as the call lasts.</summary>
    private static readonly TimeSpan Retransmission = TimeSpan.FromSeconds(1);

    public VirtualTime Time => time;

    public Links Links => links;

    /// <summary>Each says whether it keeps two nodes apart. Messages between them are lost, in both directions.</summary>
    public List<Func<string, string, bool>> Partitions { get; } = [];

    /// <summary>The nodes whose chunks arrive with wrong bytes.</summary>
    public HashSet<string> Garbling { get; } = [];

    /// <summary>Sees each message as it is sent, by caller, callee and method. It may change the message.</summary>
    public Action<string, string, IMethod, IMessage>? Tap { get; set; }

    /// <summary>Extra time that a call takes to arrive, by caller, callee and method.</summary>
    public Func<string, string, IMethod, TimeSpan>? Hold { get; set; }

    public SimulatedProcess? Find(string address) => find(address);

    public INodeChannels ChannelsOf(SimulatedProcess process) => new Channels(this, process);

    public bool Connects(string one, string other) =>
        Partitions.Count == 0 || !Partitions.Exists(apart => apart(one, other) || apart(other, one));

    /// <summary>Delivers one message, unless its call is given up while a partition holds it back.</summary>
    public void Send(string from, string to, TimeSpan extra, Action arrive, CancellationToken givenUp) => time.After(Delay() + extra, () =>
    {
        if (Connects(from, to))
        {
            arrive();
        }
        else if (!givenUp.IsCancellationRequested)
        {
            Send(from, to, Retransmission, arrive, givenUp);
        }
    });

    private TimeSpan Delay() =>
        jitter is null ? TimeSpan.Zero : jitter.NextDouble() * (jitter.Next(LongDelayOdds) == 0 ? LongDelay : UsualDelay);

    private sealed class Channels(Wire wire, SimulatedProcess process) : INodeChannels
    {
        public CallInvoker To(string address) => new Invoker(wire, process, address);
    }

    private sealed class Invoker(Wire wire, SimulatedProcess from, string to) : UnaryInvoker
    {
        public override AsyncUnaryCall<TResponse> AsyncUnaryCall<TRequest, TResponse>(
            Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request) =>
            BareCalls.Of(new WireCall<TRequest, TResponse>(wire, from, to, method).Start(request, options.CancellationToken));
    }
}
