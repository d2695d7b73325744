using Microsoft.Extensions.Logging;
using Rondo.Protocol;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

/// <summary>Whether this manager is in charge. The interface nodes decide that, by obeying only the latest term.</summary>
internal sealed class Leadership(ILogger<Leadership> log)
{
    private LeaderState? _leader;

    /// <summary>Null while standing by.</summary>
    public LeaderState? LeaderState => Volatile.Read(ref _leader);

    public void TakeCharge(Term term, NetworkSettings network)
    {
        Volatile.Write(ref _leader, new LeaderState(term, network));
        PlaybackLog.TookCharge(log, term.Number);
    }

    public void StepDown(LeaderState leader)
    {
        if (Interlocked.CompareExchange(ref _leader, null, leader) == leader)
        {
            PlaybackLog.SteppedDown(log);
        }
    }
}
