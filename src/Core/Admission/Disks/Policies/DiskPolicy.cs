using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;

namespace Rondo.Core.Admission.Disks.Policies;

internal enum DiskPolicyKind
{
    Vector,
    WorstCase,
    Periodic,
    RoundRobin,
    Qpms,
}

/// <summary>What streams weigh under a policy, in a form that adds up. Each policy defines the unit of its work.</summary>
internal readonly record struct StreamLoad(int Streams, double Work, double Variance = 0)
{
    public StreamLoad Plus(StreamLoad other, int sign = 1)
    {
        var streams = Streams + (sign * other.Streams);
        if (streams == 0)
        {
            // Starting again from zero keeps rounding errors from building up.
            return default;
        }

        return new(streams, Work + (sign * other.Work), Math.Max(0, Variance + (sign * other.Variance)));
    }
}

/// <summary>
/// The test for Guaranteed streams. This base is Vector, which tests every slot and needs nothing more. The others test a sum
/// over streams, and use the slots only to see that a stream's opening fits.
/// </summary>
internal class DiskPolicy(DiskSettings settings)
{
    public virtual bool TestsEverySlot => true;

    /// <summary>Whether streams are served in turns of a quantum each, rather than read by read.</summary>
    public virtual bool HasQuanta => false;

    protected DiskModel Disk => settings.Disk;

    /// <summary>The service round, in seconds. One round is read while the last is played, and both must fit the buffers.</summary>
    protected double Round => settings.ReadAhead.TotalSeconds / 2;

    public static DiskPolicy For(DiskSettings settings) => settings.Policy switch
    {
        DiskPolicyKind.WorstCase => new WorstCasePolicy(settings),
        DiskPolicyKind.Periodic => new PeriodicPolicy(settings),
        DiskPolicyKind.RoundRobin or DiskPolicyKind.Qpms => new QuantumPolicy(settings),
        _ => new DiskPolicy(settings),
    };

    /// <summary>The seconds that a read takes in its slot.</summary>
    public virtual double Price(int bytes) => Disk.Cost(bytes);

    /// <returns>Also the time between the stream's blocks, or infinity when the policy has no use for it.</returns>
    public virtual (StreamLoad Load, double Period) Weigh(BookedReads schedule) => (default, double.PositiveInfinity);

    /// <param name="share">How much of the disk's time may be given out.</param>
    public virtual bool Admits(StreamLoad total, double shortestPeriod, double share) => true;

    /// <summary>How many of a stream's reads one turn holds on average.</summary>
    public virtual double Quantum(BookedReads schedule, double shortestPeriod) => 1;
}
