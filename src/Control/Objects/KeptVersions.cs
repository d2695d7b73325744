using Rondo.Api.Objects;

namespace Rondo.Control.Objects;

/// <summary>
/// Replaced versions that stay for <c>deletion.keepFor</c>, since nobody ordered their end or the cluster asks for a grace. Like the data
/// of a kept deletion, they are neither repaired nor moved.
/// </summary>
internal static class KeptVersions
{
    /// <summary>The list is part of the status. A file that changes all day should not fill the disks, either.</summary>
    private const int MaxKept = 16;

    /// <summary>A timer cannot be set as far ahead as a grace may last.</summary>
    private static readonly TimeSpan LongestRequeue = TimeSpan.FromHours(1);

    /// <summary>Call this just before the object stops playing its current version, or gets its first.</summary>
    /// <param name="successor">Null for a rope.</param>
    public static void KeepReplaced(ObjectPass pass, string? successor)
    {
        var state = pass.State;
        var isTakenBack = state.Kept.RemoveAll(kept => kept.Version == successor) > 0;
        if (state.Current is null)
        {
            // What an object finds under its name is not its own to delete.
            var found = Versions.Stored(pass).Where(health => !health.Lost).Select(health => health.Label);
            foreach (var label in found.Where(label => label.Id.Version != successor && label.Id.Version != state.Attempt?.Id.Version))
            {
                Add(pass, label.Id.Version, new() { Fingerprint = label.Fingerprint });
            }
        }
        else if (isTakenBack || IsWorthKeeping(pass, state.MadeFrom!))
        {
            Add(pass, state.Current.Id.Version, state.MadeFrom! with { Uploads = state.MadeFrom.Uploads ?? [] });
        }
    }

    /// <summary>The one that should play: one that was asked for, or one made from the source that the spec has again.</summary>
    public static KeptVersionStatus? Wanted(ObjectPass pass)
    {
        var content = pass.Desired.Content;
        var unexpired = pass.State.Kept.Where(kept => IsKept(pass, kept.Version));
        return unexpired.LastOrDefault(kept => kept.Version == content.RevertTo)
            ?? unexpired.LastOrDefault(
                kept => content.HasMediaOf(kept.MadeFrom.Fingerprint) && !content.HasMediaOf(pass.State.MadeFrom?.Fingerprint));
    }

    public static bool IsKept(ObjectPass pass, string version) => EndOf(pass, version) > pass.Now;

    /// <summary>Null for a version that is not among the kept ones.</summary>
    public static DateTimeOffset? EndOf(ObjectPass pass, string version) =>
        pass.State.Kept.TakeLast(MaxKept).FirstOrDefault(kept => kept.Version == version) is { } found
            ? found.ReplacedAt.ToUniversalTime() + pass.Cluster.Spec.Deletion.KeepFor.Value
            : null;

    /// <summary>Forgets the versions that are over and gone, and has the object reconciled when the next is over.</summary>
    public static void Expire(ObjectPass pass)
    {
        var state = pass.State;
        foreach (var version in state.Kept.ConvertAll(kept => kept.Version))
        {
            // A node that returned with a newer version than the current one would have that played.
            var mayReturn = VersionIds.IsNewer(version, state.Current?.Id.Version) && pass.Cluster.Storage.Any(node => !node.Answers);
            if (IsKept(pass, version))
            {
                pass.Requeue(new[] { EndOf(pass, version)!.Value - pass.Now, LongestRequeue }.Min());
            }
            else if (!mayReturn && !pass.Packs.Any(pack => pack.Version == version && pass.IsOnAnsweringNode(pack)))
            {
                state.Kept.RemoveAll(kept => kept.Version == version);
                state.Shelved.Remove(version);
            }
        }
    }

    /// <summary>Null unless a kept version is on a node that is to leave.</summary>
    public static string? WhyDrainIsHeld(ObjectPass pass) => pass.Packs
        .Where(pack => IsKept(pass, pack.Version) && pass.Cluster.Node(pack.Node) is { Member.Draining: true, Answers: true })
        .Select(pack => $"Its replaced version {pack.Version} is kept on {pack.Node} until {EndOf(pass, pack.Version):u}. "
            + "To free it sooner, lower deletion.keepFor.")
        .FirstOrDefault();

    private static bool IsWorthKeeping(ObjectPass pass, MadeFromStatus replaced)
    {
        var content = pass.Desired.Content;
        var isAsked = pass.Cluster.Spec.Deletion.KeepDeleted || pass.State.Resource.Annotation(ObjectAnnotations.KeepReplaced) == "true";
        return !content.HasMediaOf(replaced.Fingerprint) && (isAsked || content.HasFileOf(replaced.Fingerprint));
    }

    private static void Add(ObjectPass pass, string version, MadeFromStatus madeFrom)
    {
        if (!pass.State.Kept.Exists(kept => kept.Version == version))
        {
            var now = DateTime.UnixEpoch.AddSeconds(pass.Now.ToUnixTimeSeconds());
            pass.State.Kept.Add(new() { Version = version, ReplacedAt = now, MadeFrom = madeFrom });
            pass.State.Shelved.Remove(version);
            pass.Events.Add(new("VersionKept", $"Version {version} is replaced, and is kept for {pass.Cluster.Spec.Deletion.KeepFor}."));
        }
    }
}
