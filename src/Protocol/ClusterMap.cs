using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Rondo.Core.Titles;

namespace Rondo.Protocol;

/// <summary>What control last told the nodes: members, settings and objects. A value, swapped whole.</summary>
internal sealed record ClusterMap(long Number, ClusterRecord Cluster, ImmutableDictionary<string, ObjectEntry> Objects)
{
    /// <summary>Every call looks its node up by name. Maps that share a cluster record share its index.</summary>
    private static readonly ConditionalWeakTable<ClusterRecord, ILookup<string, Member>> MembersByName = [];

    public static ClusterMap None { get; } = new(0, new ClusterRecord { SpecJson = "{}" }, []);

    public IEnumerable<Member> Members(Role role) => Cluster.Members.Where(member => member.Role == role);

    public Member? Member(string name) =>
        MembersByName.GetValue(Cluster, static cluster => cluster.Members.ToLookup(member => member.Name))[name].FirstOrDefault();

    /// <summary>Where a recall puts a version that is not on the disks. Null for any other version.</summary>
    public PackLabel? ColdLabelOf(ObjectVersion id) =>
        Objects.GetValueOrDefault(id.Name) is { IsCold: true } entry && entry.Current.Id.Version == id.Version ? entry.Current : null;

    /// <summary>Null unless the version is being broadcast.</summary>
    public LiveRecord? BroadcastOf(ObjectVersion id) =>
        Objects.GetValueOrDefault(id.Name)?.Live is { } live && live.Label.Id.Version == id.Version ? live : null;

    /// <summary>The map after an update, or this one when the update is stale or changes a different map.</summary>
    public ClusterMap Apply(MapUpdate update)
    {
        if (update.Number <= Number || (update.BaseNumber != 0 && update.BaseNumber != Number))
        {
            return this;
        }

        var objects = (update.BaseNumber == 0 ? Objects.Clear() : Objects)
            .RemoveRange(update.RemovedObjects)
            .SetItems(update.Objects.Select(entry => KeyValuePair.Create(entry.Name, entry)));
        return new(update.Number, update.Cluster ?? Cluster, objects);
    }

    public MapUpdate ToUpdate() => new() { Number = Number, Cluster = Cluster, Objects = { Objects.Values } };

    /// <summary>All that the receiver of live feeds needs.</summary>
    public MapUpdate ToLiveUpdate() => new()
    {
        Number = Number,
        Cluster = new() { SpecJson = "{}", Members = { Cluster.Members }, StreamKey = Cluster.StreamKey },
        Objects =
        {
            from entry in Objects.Values
            where entry.Live is not null
            select new ObjectEntry { Name = entry.Name, Id = entry.Id, Live = entry.Live },
        },
    };
}
