using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Rating;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;

namespace Rondo.Nodes.Storage.Rating;

/// <summary>
/// Sets a disk as its spec says. Where the spec gives no figures, it keeps the rating true: it measures again as the library outgrows
/// the drive's cache, follows real reads, and uses idle time to find out what real reads have not shown.
/// </summary>
internal sealed class DiskRater(NodeContext node, PackDisk store, RandomReads reads)
{
    /// <summary>A library is measured from this size on, and again each time it has doubled, until no cache could hold it.</summary>
    private const long LeastWorkingSet = 64 << 20;
    private const long AmpleWorkingSet = 16L << 30;

    /// <summary>How long a disk is kept full after a measurement or a refusal, to see whether it can do more than its rating.</summary>
    private static readonly TimeSpan FillFor = 4 * EvidenceCollector.Period;

    /// <summary>That is not done when it was full, or was filled, this lately.</summary>
    private static readonly TimeSpan FillPause = TimeSpan.FromMinutes(2);

    private readonly RatingCorrector _corrector = new();
    private (DiskSpec Disk, AdmissionSpec Admission) _spec = (new(), new());
    private DiskRating? _rating;
    private EnduranceTrial? _trial;
    private TimeSpan _fillUntil;
    private TimeSpan _mayFillAt;
    private bool _measuring;
    private bool _othersHaveViewers;

    /// <summary>Whether the rating is the node's own finding for the whole device, which it may then have to share.</summary>
    public bool IsMeasured => _rating is not null && _spec.Disk.IsUndeclared();

    /// <summary>Writes would spoil the figures, so it waits for their end unless viewers have come.</summary>
    public bool WantsToMeasure => _measuring || (HasOutgrownRating && (!store.Folder.IsWriting || Engine.Controller.Streams > 0));

    private DiskEngine Engine => store.Engine;

    /// <summary>A higher rating would then admit nobody, and keeping so fast a device full takes processor time from viewers.</summary>
    private bool OutrunsProcessor =>
        Math.Min(Engine.Settings.Disk.Bandwidth, Engine.Settings.Disk.Iops * Work.PerChunk) >= node.Processor.Capacity;

    /// <summary>A cloud volume has no drive cache, and a short measurement could only show its burst.</summary>
    private bool HasOutgrownRating => IsMeasured
        && !store.Disk.Device.MayHaveCredits
        && _rating!.WorkingSet < AmpleWorkingSet
        && store.Folder.StoredBytes >= Math.Max(LeastWorkingSet, 2 * _rating.WorkingSet);

    /// <exception cref="IOException">The device cannot be measured.</exception>
    public async Task ConfigureAsync(DiskSpec disk, AdmissionSpec admission)
    {
        if (disk.ToModel() is null)
        {
            _rating ??= await store.Disk.LoadRatingAsync();
        }

        _spec = (disk, admission);
        _trial = IsMeasured && store.Disk.Device.MayHaveCredits && _rating!.Baseline is null ? _trial ?? new() : null;
        Apply();
    }

    public void NoteRefusal()
    {
        if (IsMeasured && node.Now >= _mayFillAt)
        {
            _fillUntil = node.Now + FillFor;
            _mayFillAt = _fillUntil + FillPause;
        }
    }

    /// <summary>Call this when it is this node's turn to have the device for itself.</summary>
    /// <param name="othersRead">Whether other nodes are reading it all the same, as they do for their viewers.</param>
    public void Measure(bool othersRead)
    {
        _othersHaveViewers = othersRead;
        if (!_measuring && HasOutgrownRating)
        {
            _measuring = true;
            node.Loop.Start(MeasureAsync);
        }
    }

    /// <summary>Call this about once a second.</summary>
    public void Tick()
    {
        if (node.Now < _fillUntil && node.Now < Engine.QuietUntil)
        {
            // Another node is measuring the device, so the filling has to wait.
            _fillUntil = node.Now + FillFor;
        }

        if (IsMeasured && !_measuring && Engine.Controller.CollectEvidence(node.Now, reads.CountPacks()) is { } evidence)
        {
            Follow(evidence);
        }

        var looksForMore = node.Now < _fillUntil && !OutrunsProcessor;
        Engine.FillIdleTime(IsMeasured && (_trial is not null || looksForMore) ? reads.Next : null);
    }

    private void Follow(DiskEvidence evidence)
    {
        if (_trial is not null)
        {
            if (_trial.Judge(evidence) is { } lasting)
            {
                _trial = null;
                var baseline = _rating!.Times(EnduranceTrial.TrustedMeanwhile * lasting);
                Adopt(baseline with { Baseline = baseline.Bandwidth });
            }

            return;
        }

        if (evidence.Limit is not null && node.Now >= _fillUntil)
        {
            _mayFillAt = node.Now + FillPause;
        }

        if (_corrector.Judge(evidence) is { } factor)
        {
            // What a volume gives beyond its baseline is credit, which runs out.
            Adopt(_rating!.Times(Math.Min(factor, (double?)_rating.Baseline / _rating.Bandwidth ?? factor)));

            // A device that has just shown more may have more yet.
            if (factor > 1 && node.Now < _fillUntil)
            {
                _fillUntil = node.Now + FillFor;
            }
        }
    }

    private async Task MeasureAsync()
    {
        var workingSet = store.Folder.StoredBytes;
        try
        {
            var measured = await new DiskMeasurement(node.Clock, ReadAsync, DiskMeasurement.UsualLength).RunAsync();

            // Viewers' reads take a part of the device, so the figure is then only the least that it does. The filling shows the rest.
            var isTooLow = (Engine.Controller.Streams > 0 || _othersHaveViewers) && measured.Bandwidth < _rating!.Bandwidth;
            Adopt((isTooLow ? _rating! : measured) with { WorkingSet = workingSet });

            // So short a measurement is trusted only in part. Idle time shows the rest before a first audience needs it.
            _fillUntil = node.Now + FillFor;
        }
        catch (IOException error)
        {
            // Most likely a title was deleted meanwhile. The rating stands, and real reads go on correcting it.
            node.Log.CalibrationFailed(error.Message);
            _rating = _rating! with { WorkingSet = workingSet };
        }

        _measuring = false;
    }

    private async Task ReadAsync(int bytes)
    {
        var job = reads.Next(bytes) ?? throw new IOException("No pack is left to read.");
        await store.Disk.RunAsync(job, holdFor: TimeSpan.Zero);
        if (job.Failure is { } failure)
        {
            throw new IOException(failure.Message, failure);
        }
    }

    private void Adopt(DiskRating rating)
    {
        if (rating != _rating)
        {
            _rating = rating;
            Apply();
            node.Loop.Start(() => store.Disk.SaveRatingAsync(rating));
        }
    }

    private void Apply()
    {
        var (disk, admission) = _spec;
        var whole = _rating?.ToModel();

        // A figure that is measured beside a declared one is fixed, so it is divided once and for all.
        var part = IsMeasured ? 1 : 1.0 / store.Disk.Device.Sharers;
        var counted = whole?.Times(_trial is null ? part : EnduranceTrial.TrustedMeanwhile);
        var settings = store.Disk.Tune(disk.ToSettings(admission, disk.ToModel() ?? disk.ToModel(counted)!));
        if (_trial is not null)
        {
            // The trial must not be held to a share of the little that is promised meanwhile.
            settings = settings with { Burst = whole!.Times(RatedDisk.MaxDepth) };
        }

        if (settings.Disk != Engine.Settings.Disk)
        {
            node.Log.Rated((long)settings.Disk.Bandwidth, (long)settings.Disk.Iops);
        }

        Engine.Configure(settings);
    }
}
