using System.Globalization;
using Rondo.Control.Nodes;

namespace Rondo.Control.Driver;

/// <summary>Says when the copies that objects lack will be back, from how fast their rebuilding has gone so far.</summary>
internal sealed class HealingForecast(ClusterState cluster)
{
    /// <summary>A pace that was seen for less than this says nothing yet.</summary>
    private static readonly TimeSpan LeastSeen = TimeSpan.FromSeconds(5);

    private (long Bytes, DateTimeOffset At) _start;

    /// <summary>Call this at every step. More work than at the start, as when another node is lost, starts the forecast again.</summary>
    public void Update()
    {
        var left = cluster.Footprints.BytesToHeal;
        if (left == 0 || left > _start.Bytes)
        {
            _start = (left, cluster.Now);
        }
    }

    /// <summary>Null when there is nothing to say.</summary>
    public string? Describe()
    {
        var left = cluster.Footprints.BytesToHeal;
        if (left > 0)
        {
            var seen = cluster.Now - _start.At;
            var leftPerDone = (double)left / (_start.Bytes - left);
            return left >= _start.Bytes || seen < LeastSeen
                ? "Copies are being rebuilt, the most endangered first."
                : $"Copies are being rebuilt, the most endangered first. That will take {InWords(seen * leftPerDone)}.";
        }

        if (cluster.Storage.FirstOrDefault(node => node.Presence == Presence.Away && cluster.Footprints.Needs(node.Name)) is { } away)
        {
            var from = away.LostAt(cluster.Spec.Storage.RebuildAfter.Value).ToString("u", CultureInfo.InvariantCulture);
            return $"{away.Name} is away. Unless it returns, its copies are rebuilt from {from}.";
        }

        return cluster.Footprints is { Degraded: > 0, WithoutRoom: > 0 } ? "There is too little free space to rebuild them all." : null;
    }

    /// <summary>Coarse, so that a status which shows it is seldom written.</summary>
    private static string InWords(TimeSpan time) => time.TotalMinutes switch
    {
        < 2 => "a minute or two",
        < 20 => $"about {time.TotalMinutes:0} minutes",
        < 115 => $"about {Math.Round(time.TotalMinutes / 10) * 10:0} minutes",
        _ => $"about {time.TotalHours:0} hours",
    };
}
