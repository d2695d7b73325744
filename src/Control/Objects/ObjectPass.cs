using Rondo.Api.Objects;
using Rondo.Api.Values;
using Rondo.Control.Driver;
using Rondo.Control.Nodes;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>What is being done to an object, or what that waits for.</summary>
/// <param name="Reason">One CamelCase word for a condition.</param>
internal sealed record Activity(string Reason, string Message, double? Progress = null)
{
    public Duration? TimeLeft { get; init; }

    public int? QueuePlace { get; init; }
}

/// <summary>The context that the steps of one reconcile of one object share.</summary>
internal sealed class ObjectPass(ClusterState cluster, ObjectState state)
{
    private static readonly TimeSpan RebuildOrderInterval = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan DeleteRecheck = TimeSpan.FromSeconds(2);

    public ClusterState Cluster { get; } = cluster;

    public ObjectState State { get; } = state;

    public string Name { get; } = state.Resource.Metadata.Name;

    public DateTimeOffset Now { get; } = cluster.Now;

    public DesiredState Desired => field ??= DesiredState.Of(State.Resource, Cluster.Spec.Layout, Cluster.Inputs!.Rebalance);

    /// <summary>Whether the current version was not made from the spec, or there is none. A rope's spec asks for no version.</summary>
    public bool IsOutdated => State.Resource.Spec.Rope is null && State.MadeFrom?.Fingerprint != Desired.Fingerprint;

    /// <summary>Whether a new version could share the current one's media. Release 0.1.0 did not mark subtitle files.</summary>
    public bool HasTheMedia => State is { Current: { } current, MadeFrom: { } madeFrom }
        && Desired.Content.HasMediaOf(madeFrom.Fingerprint)
        && DesiredContent.NamesSubtitles(current.Fingerprint) == DesiredContent.NamesSubtitles(madeFrom.Fingerprint);

    /// <summary>Those of its name, less what is kept of earlier objects.</summary>
    public IReadOnlyList<ListedPack> Packs => Cluster.Deletions.OnDisksOf(Name).Any()
        ? [.. Cluster.Packs.Of(Name).Where(pack => !Cluster.Deletions.BelongsToAnother(State, pack.Version))]
        : Cluster.Packs.Of(Name);

    /// <summary>An id for a version, or a spec's file, that sorts after all that its name has had.</summary>
    public string NextVersion()
    {
        var deletions = Cluster.Deletions.OnDisksOf(Name).Concat(Cluster.Deletions.InArchiveOf(Name));
        var known = Cluster.Packs.Of(Name).Select(pack => pack.Version)
            .Concat(deletions.SelectMany(deletion => deletion.Versions ?? []))
            .Concat(Cluster.Archive.Catalog.Of(Name).Select(version => version.Id.Version))
            .Concat(State.Kept.Select(kept => kept.Version))
            .Concat([State.Current?.Id.Version, State.Resource.Status?.Version, State.Tiering.LastSpecStamp])
            .Append(State.Resource.Status?.Live?.Version)
            .Append(Cluster.Archive.Catalog.Specs.NewestOf(Name)?.Stamp);
        return VersionIds.Next(known.OfType<string>(), Now, Cluster.Options.Random);
    }

    /// <summary>A generation that is later than this one, and than that of any of the object's packs.</summary>
    public int GenerationAfter(int used) => 1 + Packs.Select(pack => pack.Label.Generation).Append(used).Max();

    public List<ObjectEvent> Events { get; } = [];

    public TimeSpan? RequeueAfter { get; private set; }

    public StorageSites Sites => field ??= new(Cluster);

    /// <summary>The desired layout with its number of copies settled.</summary>
    public LayoutChoice Layout => Sites.WithCopiesFixed(Desired.Layout);

    /// <summary>Set when the object cannot be stored, repaired or moved for want of space.</summary>
    public bool LacksRoom { get; set; }

    /// <summary>Asks for another reconcile after this delay, unless an earlier one was asked for.</summary>
    public void Requeue(TimeSpan after)
    {
        if (RequeueAfter is null || after < RequeueAfter)
        {
            RequeueAfter = after;
        }
    }

    /// <summary>A node that has gone silent is still listed with the packs that it had, and with what it was doing to them.</summary>
    public bool IsOnAnsweringNode(ListedPack pack) => Cluster.Node(pack.Node)?.Answers == true;

    /// <summary>Its rank in a queue that people steer.</summary>
    /// <param name="goesFirst">Whether it goes before others of its priority.</param>
    public int Rank(bool goesFirst) =>
        (2 * (IngestPriority.Urgent - (State.Resource.Spec.IngestPriority ?? IngestPriority.Normal))) + (goesFirst ? 0 : 1);

    public List<string> AddressesOf(Placement placement) => [.. placement.Nodes.Select(node => Cluster.Node(node)!.Member.Address)];

    public PackHealth HealthOf(PackLabel label) => new(Cluster, label);

    /// <inheritdoc cref="Placer.Fit"/>
    public Placement? Fit(IReadOnlyList<(StrandKind Kind, long Bytes)> strands) =>
        Placer.Fit(Sites.Usable, Layout, State.Ordinal ?? Cluster.NextOrdinal, strands);

    /// <summary>Says which nodes must return before there is one for each copy; null when there are enough.</summary>
    public Activity? WaitForEnoughNodes() =>
        Sites.Usable.Count < Layout.Copies ? WaitFor(Sites.Intended.Select(node => node.Name)) : null;

    /// <summary>What a new placement must wait for. A node that has not answered yet may have the title on its disk.</summary>
    public Activity? WaitToPlace()
    {
        var unheard = Cluster.Storage.Where(node => node is { IsStarting: true, EverAnswered: false, Presence: Presence.Present });
        return WaitFor(unheard.Select(node => node.Name)) ?? WaitForEnoughNodes();
    }

    /// <summary>Set when the cluster is not meant to have as many nodes as the layout needs.</summary>
    public Activity? TooFewNodes() =>
        DesiredState.Shortfall(Desired.Layout, Sites.Intended.Count) is { } shortfall ? new("TooFewNodes", shortfall) : null;

    /// <summary>What a placement that is chosen now is chosen for.</summary>
    public string LayoutKeyNow() => Sites.AllUsable ? Desired.LayoutKey : Desired.MakeshiftKey;

    /// <summary>The nodes that lack a good pack, and have no room for one. A damaged pack's own space may do, so that is tried.</summary>
    public List<string> TooFullToRepair(PackHealth health)
    {
        var lacking = health.Missing.Concat(health.RebuildFailed ? health.Damaged : []).Except(health.Rebuilding).ToList();
        if (lacking.Count == 0 || !State.IsSummarised)
        {
            return [];
        }

        var shares = health.Placement.BytesByNode(State.Summary!.Sizes);
        return lacking.FindAll(node => Cluster.Node(node)?.Report?.Storage?.FreeBytes < shares[node]);
    }

    public bool IsDeleted(string version) => Cluster.Tombstones.Contains(new(Name, version));

    /// <summary>
    /// Orders every pack of a version deleted, including any that a node lists later. Returns false if that was ordered before.
    /// </summary>
    public bool MarkDeleted(string version)
    {
        foreach (var pack in Packs.Where(pack => pack.Version == version))
        {
            Delete(pack.Node, new() { Name = Name, Version = version });
        }

        return Cluster.Tombstones.Add(new ObjectVersion(Name, version));
    }

    public void Delete(string node, DeleteRequest order)
    {
        if (Cluster.Node(node) is { Answers: true } link)
        {
            link.Rebuilds.Remove(Name);
            link.Deletes.Add(order);
            Requeue(DeleteRecheck);
        }
    }

    /// <summary>Orders nodes to build their packs of a label. Orders are repeated, because a node that restarts forgets them.</summary>
    public void Rebuild(IEnumerable<string> nodes, PackLabel label, PlacementRecord from)
    {
        Requeue(RebuildOrderInterval);
        if (Now - State.RebuildsOrderedAt < RebuildOrderInterval)
        {
            return;
        }

        State.RebuildsOrderedAt = Now;
        foreach (var node in nodes.Select(Cluster.Node).OfType<NodeLink>().Where(node => node.Answers))
        {
            State.NodesUsed.Add(node.Name);
            node.Rebuilds[Name] = new() { Label = label, From = from };
        }
    }

    /// <summary>Says which of these nodes are not ready; null when all are.</summary>
    public Activity? WaitFor(IEnumerable<string> nodes)
    {
        var notReady = nodes.Where(name => Cluster.Node(name)?.Ready != true).ToList();
        return notReady.Count > 0 ? new("WaitingForNodes", $"Waiting for {string.Join(", ", notReady)}.") : null;
    }
}
