using Grpc.Core;
using Rondo.Core.Planning;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Tests.Driver;

/// <summary>A node that answers at once from memory.</summary>
internal sealed class FakeNode(string name, Role role) : UnaryInvoker
{
    public const int TitleBytes = 1_000_000;

    public Member Member { get; set; } = new() { Name = name, Role = role, Address = name };

    public bool Up { get; set; } = true;

    public bool TakesMaps { get; set; } = true;

    /// <summary>The storage nodes that do not answer its heartbeats.</summary>
    public HashSet<string> CutOffFrom { get; } = [];

    public ClusterMap Map { get; set; } = ClusterMap.None;

    public List<MapUpdate> Pushes { get; } = [];

    public List<PackSummary> Packs { get; } = [];

    public List<VersionRef> InUse { get; } = [];

    /// <summary>The versions whose titles say that work is left.</summary>
    public HashSet<string> Unfinished { get; } = [];

    public long Size { get; set; } = long.MaxValue / 2;

    public long StoredBytes => Packs.Sum(pack => pack.Bytes);

    /// <summary>Of every pack that it was ever given or has built.</summary>
    public long WrittenBytes { get; private set; }

    public bool DiskHangs { get; set; }

    /// <summary>What its rebuilds fail with; empty when they do not.</summary>
    public string RebuildFailure { get; set; } = "";

    public double Slowdown { get; set; } = 1;

    /// <summary>Whether a rebuild is whole at once, or stays under way.</summary>
    public bool FinishesRebuilds { get; set; } = true;

    public void Store(PackLabel label, PackSummary.Types.State state = PackSummary.Types.State.Whole)
    {
        Packs.RemoveAll(pack => pack.Label.Equals(label));
        var share = label.Placement.ToPlacement().BytesByNode([(StrandKind.Video, TitleBytes)])[name];
        var isWhole = state == PackSummary.Types.State.Whole;
        Packs.Add(new() { Label = label, State = state, Bytes = share, Problem = isWhole ? "" : RebuildFailure });
        WrittenBytes += isWhole ? share : 0;
    }

    public override AsyncUnaryCall<TResponse> AsyncUnaryCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request)
    {
        var answer = Up
            ? Task.FromResult((TResponse)Answer(request))
            : Task.FromException<TResponse>(new RpcException(new(StatusCode.Unavailable, "down")));
        return BareCalls.Of(answer);
    }

    private object Answer(object request)
    {
        switch (request)
        {
            case MapUpdate update:
                Pushes.Add(update);
                Map = TakesMaps ? Map.Apply(update) : Map;
                return new MapReceipt { Number = Map.Number };
            case ListRequest:
                return new Inventory { Packs = { Packs.Select(pack => pack.Clone()) } };
            case VersionRef id:
                var video = new Strand { Id = 0, Kind = StrandKind.Video, Timescale = 1, Chunks = [new(0, 10, TitleBytes, 0)] };
                return new Title(id.ToVersion(), TimeSpan.Zero, [video]) { IsUnfinished = Unfinished.Contains(id.Version) }.ToRecord();
            case DeleteRequest delete:
                Packs.RemoveAll(pack => pack.Label.Id.Name == delete.Name && pack.Label.Id.Version == delete.Version
                    && (!delete.HasGeneration || pack.Label.Generation == delete.Generation));
                return new Empty();
            case RebuildRequest rebuild:
                var wasDamaged = Packs.Exists(pack => pack.Label.Equals(rebuild.Label) && pack.State == PackSummary.Types.State.Damaged);
                var unfinished = wasDamaged ? PackSummary.Types.State.Damaged : PackSummary.Types.State.Rebuilding;
                Store(rebuild.Label, FinishesRebuilds ? PackSummary.Types.State.Whole : unfinished);
                return new Empty();
            default:
                var free = Math.Max(0, Size - StoredBytes);
                NodeReport report = role switch
                {
                    Role.Storage => new() { Storage = new() { StoredBytes = StoredBytes, FreeBytes = free, Slowdown = Slowdown } },
                    Role.Interface => new() { Interface = new() { VersionsInUse = { InUse } } },
                    _ => new() { Manager = new() { Active = true } },
                };
                report.ReachedStorage.Add(Map.Members(Role.Storage).Select(member => member.Name).Except(CutOffFrom));
                report.Name = name;
                report.Ready = Map.Number > 0 && !DiskHangs;
                report.MapNumber = Map.Number;
                return report;
        }
    }
}
