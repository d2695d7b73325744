namespace Rondo.Core.Scheduling.Rating;

/// <summary>What one node asks of a device that others may read too. Shares are of the whole device's time.</summary>
/// <param name="Needs">The least share in which its reservations fit.</param>
/// <param name="Holds">The share that it is admitting on.</param>
/// <param name="Load">What it has lately read.</param>
internal sealed record DeviceUse(string Device, double Needs, double Holds, Appetite Appetite, ReadRate Load, bool WantsToMeasure);

/// <param name="Others">What the other nodes have lately read from the device.</param>
/// <param name="KeepQuiet">Set while a node measures the device, so that work which can wait does not spoil its figures.</param>
internal readonly record struct DeviceGrant(double Share, ReadRate Others, bool MayMeasure, bool KeepQuiet);

/// <summary>Reads and bytes a second.</summary>
internal readonly record struct ReadRate(double Reads, double Bytes);

/// <summary>How much a node could use beyond what it needs. The values go over the wire.</summary>
internal enum Appetite
{
    /// <summary>It is a cache that nobody is using.</summary>
    None,

    /// <summary>A viewer may come at any time.</summary>
    Some,

    /// <summary>It has refused a viewer, or its reads are waiting.</summary>
    Great,
}

/// <summary>Divides each device among the nodes on it. Each gets what it needs, and the rest goes where the demand is.</summary>
internal sealed class DeviceShares
{
    private const double GreatWeight = 12;

    /// <summary>Measuring takes the device for a second or two, which viewers can spare while they hold less than this.</summary>
    private const double MostNeededWhileMeasuring = 0.5;

    /// <summary>A node that has been silent for this long has lost its reservations too.</summary>
    private static readonly TimeSpan Expiry = TimeSpan.FromSeconds(6);

    /// <summary>Long enough for every node on a device to be told to keep quiet.</summary>
    private static readonly TimeSpan Hush = TimeSpan.FromSeconds(1);

    private readonly Dictionary<string, Sharer> _nodes = [];
    private readonly Dictionary<string, List<Sharer>> _devices = [];

    /// <param name="use">Null for a node whose disk is declared, or not in use.</param>
    public void Report(string node, DeviceUse? use, TimeSpan now)
    {
        _nodes.Remove(node, out var before);
        if (before is not null)
        {
            _devices[before.Use.Device].Remove(before);
        }

        if (use is not null)
        {
            var sharer = new Sharer(use, now) { Promised = use.Holds, TurnBegan = use.WantsToMeasure ? before?.TurnBegan : null };
            _nodes.Add(node, sharer);
            _devices.TryAdd(use.Device, []);
            _devices[use.Device].Add(sharer);
        }
    }

    /// <summary>Null for a node that has reported no device.</summary>
    public DeviceGrant? GrantTo(string node, TimeSpan now)
    {
        if (!_nodes.TryGetValue(node, out var sharer))
        {
            return null;
        }

        var others = _devices[sharer.Use.Device].FindAll(other => other != sharer && now - other.ReportedAt < Expiry);
        var needed = sharer.Use.Needs + others.Sum(other => other.Use.Needs);
        var weights = WeightOf(sharer) + others.Sum(WeightOf);
        var fair = needed >= 1
            ? sharer.Use.Needs / needed
            : sharer.Use.Needs + ((1 - needed) * (weights > 0 ? WeightOf(sharer) / weights : 0));

        // A share grows only by what the others have confirmed giving up, so the device is never promised twice.
        var free = 1 - others.Sum(other => other.Promised);
        var share = others.Count == 0 ? 1 : Math.Min(fair, Math.Max(free, sharer.Use.Holds));
        sharer.Promised = Math.Max(sharer.Promised, share);
        var isOthersTurn = others.Exists(other => other.TurnBegan is not null);
        if (sharer.Use.WantsToMeasure && needed < MostNeededWhileMeasuring && !isOthersTurn)
        {
            sharer.TurnBegan ??= now;
        }

        var load = new ReadRate(others.Sum(other => other.Use.Load.Reads), others.Sum(other => other.Use.Load.Bytes));
        return new(share, load, MayMeasure: now - sharer.TurnBegan >= Hush, KeepQuiet: isOthersTurn || sharer.TurnBegan is not null);
    }

    private static double WeightOf(Sharer sharer) => sharer.Use.Appetite switch
    {
        Appetite.None => 0,
        Appetite.Some => 1,
        _ => GreatWeight,
    };

    private sealed class Sharer(DeviceUse use, TimeSpan reportedAt)
    {
        public DeviceUse Use => use;

        public TimeSpan ReportedAt => reportedAt;

        /// <summary>The most that it may be admitting on: what it last reported, or a larger grant since.</summary>
        public double Promised { get; set; }

        /// <summary>Set while it has the turn to measure.</summary>
        public TimeSpan? TurnBegan { get; set; }
    }
}
