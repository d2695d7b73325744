using Rondo.Control.Ingest;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Has an object's source made into a version that plays.</summary>
internal static class Ingestion
{
    public const string Running = "Ingesting";

    public const string HowToMakeRoom = "Add nodes, raise storage.size or delete objects.";

    private const string Queued = "Queued";

    /// <summary>No ingest starts on less room than this.</summary>
    private const long LeastBytes = 64 << 10;

    private static readonly TimeSpan SpaceRecheck = TimeSpan.FromSeconds(5);

    /// <summary>Once an ingest has run for this long, one more of its priority may start beside it, so that a clip need not wait.</summary>
    private static readonly TimeSpan LongRun = TimeSpan.FromSeconds(5);

    /// <summary>Orders the ingest when it can, and returns what it is doing; null when the last failed and no retry is under way.</summary>
    public static Activity? Drive(ObjectPass pass)
    {
        if (pass.State.Resource.Spec.Source is null && BasisOf(pass) is null)
        {
            return new("NoSource", "Its spec has no source to ingest again.");
        }

        var activity = Attempts.KeepOnly(pass, pass.Desired.Fingerprint) ? TryStart(pass) : null;
        if (pass.State.Attempt is { } attempt)
        {
            var isLong = pass.Now - attempt.Started > LongRun;
            pass.Cluster.Ingests.TryTake(pass.Name, pass.Rank(goesFirst: !isLong));
            return attempt.Describe(Running, "Ingesting the source.", ProgressOf(pass, attempt), pass.Now);
        }

        if (activity?.Reason != Queued)
        {
            pass.Cluster.Ingests.Release(pass.Name);
        }

        return activity;
    }

    /// <summary>The progress of the node that is furthest along, from 0 to 1.</summary>
    private static double ProgressOf(ObjectPass pass, Attempt attempt) => pass.Packs
        .Where(pack => pack.Version == attempt.Id.Version)
        .Select(pack => pack.State == PackSummary.Types.State.Whole ? 1 : pack.Summary.Progress)
        .DefaultIfEmpty()
        .Max();

    /// <summary>Orders an ingest and returns null, or returns what the ingest has to wait for.</summary>
    private static Activity? TryStart(ObjectPass pass)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        if ((pass.TooFewNodes() ?? pass.WaitToPlace()) is { } obstacle)
        {
            return obstacle;
        }

        var basis = BasisOf(pass);
        var placement = basis?.Placement.ToPlacement() ?? Place(pass);
        if (placement is null)
        {
            var needed = state.Failure?.NeededBytes ?? cluster.Footprints.MeanBytes;
            cluster.Archive.Evictor.WishForRoom(needed * (pass.Layout.Copies ?? 1) / pass.Sites.Usable.Count);
        }

        if (cluster.Spec.Archive is not null && cluster.Archive.Evictor.IsMakingRoom)
        {
            pass.Requeue(Attempts.PackListRecheck);
            return new("MakingRoom", "Waiting for archived titles to leave the disks.");
        }

        if (placement is null)
        {
            pass.LacksRoom = true;
            pass.Requeue(SpaceRecheck);
            return new(IngestException.NoSpace, $"The storage nodes have no room for it. {HowToMakeRoom}");
        }

        if (pass.WaitFor(placement.Nodes) is { } waiting)
        {
            return waiting;
        }

        if (!cluster.Ingests.TryTake(pass.Name, pass.Rank(goesFirst: true)))
        {
            return new(Queued, "Waiting for other ingests to finish.") { QueuePlace = cluster.Ingests.PlaceOf(pass.Name) };
        }

        var id = new ObjectVersion(pass.Name, pass.NextVersion());
        var spec = DesiredState.ToIngest(state.Resource.Spec, cluster.Spec.Layout);
        var storedFiles = state.MadeFrom?.Subtitles?.ToList() ?? [];
        var order = new IngestOrder(id, pass.Desired.Fingerprint, spec, pass.Desired.ChunkDuration, placement, pass.AddressesOf(placement))
        {
            RoomBytes = RoomIn(pass, placement),
            PosterChoice = IngestFingerprint.Current.OfPoster(spec.Poster) ?? "",
            Basis = basis is null ? null : new(basis.Id.Version, basis.Generation),
            StoredSubtitles = [.. pass.Desired.Content.MadeFrom.Subtitles?.Select(file => storedFiles.IndexOf(file)) ?? []],
        };
        var layoutKey = pass.LayoutKeyNow();
        Attempts.Start(pass, order, basis is null ? layoutKey : state.ChosenFor);
        if (state.Ordinal is null)
        {
            state.Ordinal = cluster.NextOrdinal;
            cluster.NextOrdinal++;
        }

        state.NodesUsed.UnionWith(placement.Nodes);
        pass.Events.Add(new("IngestStarted", $"Ingesting version {id.Version}."));
        return null;
    }

    /// <summary>The current version, if a new one can share its pictures and sound.</summary>
    private static PackLabel? BasisOf(ObjectPass pass) =>
        pass.HasTheMedia && pass.HealthOf(pass.State.Current!).Complete ? pass.State.Current : null;

    /// <summary>A title's size is known only once an ingest has run out of room. Until then it is taken to be like the others.</summary>
    private static Placement? Place(ObjectPass pass)
    {
        Placement? Fit(long bytes) => pass.Fit([(StrandKind.Video, Math.Max(bytes, LeastBytes))]);

        return pass.State.Failure?.NeededBytes is { } needed ? Fit(needed) : Fit(pass.Cluster.Footprints.MeanBytes) ?? Fit(LeastBytes);
    }

    /// <summary>The size of the largest title that the placement's nodes have room for.</summary>
    private static long RoomIn(ObjectPass pass, Placement placement) => (long)placement.Shares(StrandKind.Video)
        .Where(share => share.Value > 0)
        .Min(share => pass.Cluster.Node(share.Key)!.Report!.Storage.FreeBytes / share.Value);
}
