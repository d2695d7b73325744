using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Rating;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Rating;

/// <summary>This node's side of sharing a measured device. The manager's heartbeat brings its share, and takes back its use.</summary>
/// <param name="isCache">A cache holds nothing while nobody uses it.</param>
internal sealed class DeviceSharing(NodeContext node, PackDisk store, bool isCache)
{
    /// <summary>As good as nothing, and safe to divide by.</summary>
    private const double LeastShare = 0.001;

    private static readonly TimeSpan HungryFor = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan IdleAfter = TimeSpan.FromSeconds(60);

    /// <summary>Until a few heartbeats have been missed.</summary>
    private static readonly TimeSpan QuietFor = TimeSpan.FromSeconds(1.5);

    private double? _granted;
    private TimeSpan? _askedAt;
    private TimeSpan? _refusedAt;
    private (long Reads, long Bytes, TimeSpan At) _reported;

    private DiskController Controller => store.Engine.Controller;

    public void NoteBooking(bool refused)
    {
        _askedAt = node.Now;
        if (refused)
        {
            _refusedAt = node.Now;
            store.Rater.NoteRefusal();
        }
    }

    /// <summary>Until a manager has spoken, the nodes that the host knows of take equal parts.</summary>
    public void FollowSpec()
    {
        _granted = store.Rater.IsMeasured ? _granted : null;
        if (_granted is null)
        {
            store.Engine.SetShare(store.Rater.IsMeasured ? 1.0 / store.Disk.Device.Sharers : 1, usedByOthers: 0);
        }
    }

    /// <returns>Null when the disk is declared, and so is all this node's.</returns>
    public DeviceUseRecord? Exchange(DeviceGrantRecord? record)
    {
        if (!store.Rater.IsMeasured)
        {
            return null;
        }

        var needs = Controller.NeededShare(node.Now);
        if (record?.ToGrant() is { } grant)
        {
            // Viewers may have been admitted since the manager last heard.
            _granted = Math.Clamp(Math.Max(grant.Share, needs), LeastShare, 1);
            store.Engine.SetShare(_granted.Value, ShareOf(grant.Others));
            store.Engine.QuietUntil = grant.KeepQuiet ? node.Now + QuietFor : node.Now;
            if (grant.MayMeasure)
            {
                store.Rater.Measure(othersRead: grant.Others.Reads > 0);
            }
        }

        var use = new DeviceUse(store.Disk.Device.Id, needs, Controller.Share, AppetiteNow(), TakeLoad(), store.Rater.WantsToMeasure);
        return use.ToRecord();
    }

    private double ShareOf(ReadRate load) =>
        load.Reads > 0 ? load.Reads * store.Engine.Settings.Disk.Cost((int)(load.Bytes / load.Reads)) : 0;

    private Appetite AppetiteNow()
    {
        if (store.Engine.HasWaitingWork || node.Now - _refusedAt < HungryFor)
        {
            return Appetite.Great;
        }

        var isUsed = !isCache || Controller.Streams > 0 || node.Now - _askedAt < IdleAfter;
        return isUsed ? Appetite.Some : Appetite.None;
    }

    private ReadRate TakeLoad()
    {
        var before = _reported;
        _reported = (store.Engine.ReadsDone, store.Engine.BytesDone, node.Now);
        var seconds = (node.Now - before.At).TotalSeconds;
        return seconds > 0 ? new((_reported.Reads - before.Reads) / seconds, (_reported.Bytes - before.Bytes) / seconds) : default;
    }
}
