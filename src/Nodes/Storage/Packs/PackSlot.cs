using Rondo.Protocol;
using static Rondo.Protocol.PackSummary.Types;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>All that a folder knows under one key: the file, work on it, or the reason why there is neither.</summary>
internal sealed class PackSlot(PackKey key)
{
    public PackKey Key { get; } = key;

    public StoredPack? Stored { get; set; }

    public PackWork? Work { get; set; }

    public PackWork? FailedRebuild { get; set; }

    public bool IsEmpty => Stored is null && Work is null && FailedRebuild is null;

    public bool IsForeign => Stored?.Foreign is not null;

    /// <summary>A file without a readable label tells control nothing: it finds the pack lacking, and has it rebuilt.</summary>
    public bool IsListed => Work is not null || FailedRebuild is not null || Stored?.Label.Placement is not null;

    public PackSummary Summary() => new()
    {
        Label = Work?.Label ?? FailedRebuild?.Label ?? Stored!.Label,
        State = this switch
        {
            { Work.Rebuilding: false } => State.Writing,
            { Work: not null, Stored: null or { Damage: null } or { Label.Placement: null } } => State.Rebuilding,
            { Stored: { Damage: null } } => State.Whole,
            _ => State.Damaged,
        },
        Bytes = Stored?.Bytes ?? Work?.Bytes ?? 0,
        Progress = Work?.Progress ?? (Stored is null ? 0 : 1),
        Continuity = Stored?.Layout?.Continuity.Worst ?? 0,
        Problem = FailedRebuild?.Failure ?? (Stored?.Damage is { } damage ? $"{PackProblems.Damaged}: {damage}." : ""),
    };
}
