using Microsoft.Extensions.Logging;
using Rondo.Protocol;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

/// <summary>Whether this manager is in charge. The interface nodes decide that, by obeying only the latest term.</summary>
internal sealed class Leadership(ILogger<Leadership> log)
{
    private Office? _office;

    /// <summary>Null while standing by.</summary>
    public Office? Office => Volatile.Read(ref _office);

    public void TakeCharge(Term term, NetworkSettings network)
    {
        Volatile.Write(ref _office, new Office(term, network));
        PlaybackLog.TookCharge(log, term.Number);
    }

    public void StepDown(Office office)
    {
        if (Interlocked.CompareExchange(ref _office, null, office) == office)
        {
            PlaybackLog.SteppedDown(log);
        }
    }
}
