using Rondo.Core;

namespace Rondo.Control.Archiving;

/// <summary>What control remembers of an object's moves between the disks and the bucket.</summary>
internal sealed class TieringState
{
    private readonly DecayingSum _demand = new(TimeSpan.FromDays(3));

    /// <summary>The version that may be only in the bucket.</summary>
    public string? ColdVersion { get; set; }

    /// <summary>Whether it has been chosen to leave the disks.</summary>
    public bool IsEvicting { get; set; }

    /// <summary>Whether it is recalled because the disks have lost a part of it.</summary>
    public bool IsRestoring { get; set; }

    /// <summary>When nodes were last ordered to drop its packs.</summary>
    public DateTimeOffset DroppedAt { get; set; }

    public DateTimeOffset RecallOrderedAt { get; set; }

    /// <summary>When a write to the bucket last ended.</summary>
    public DateTimeOffset ArchivedAt { get; set; }

    /// <summary>The node that writes it to the bucket.</summary>
    public string? Writer { get; set; }

    public double WriteProgress { get; set; }

    /// <summary>That of the last write of its spec. One that seemed to fail may still have arrived.</summary>
    public string? LastSpecStamp { get; set; }

    /// <summary>When a copy that the bucket refused to read is tried again.</summary>
    public DateTimeOffset InspectAgainAt { get; set; }

    /// <summary>Its recent views, in which each counts less as days pass.</summary>
    public double DemandAt(DateTimeOffset now) => _demand.At(now - DateTimeOffset.UnixEpoch);

    public void AddDemand(int views, DateTimeOffset now) => _demand.Add(views, now - DateTimeOffset.UnixEpoch);
}
