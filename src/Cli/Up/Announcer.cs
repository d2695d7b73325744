using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Ingest.Planning;
using Rondo.Protocol;

namespace Rondo.Cli.Up;

/// <summary>Chooses what the user of <c>rondo up</c> is told as the cluster changes.</summary>
internal sealed class Announcer(Terminal terminal, UpSettings settings, Func<string> viewerUrl, Func<string, FeedAddresses?> feedOf)
{
    private readonly HashSet<string> _slow = [];
    private bool _announcedReady;
    private bool _announcedUnclaimed;
    private string? _drainHeld;
    private string? _healing;
    private bool _cannotSave;
    private IReadOnlyList<string> _warnings = [];

    public void ClusterSeen(ClusterObservation seen)
    {
        if (!_announcedReady && seen is { Ready: true, Settled: true })
        {
            _announcedReady = true;
            var hint = seen.Objects == 0 ? $" It has no titles yet: add one with `rondo add FILE --port {settings.Port}`." : "";
            terminal.Say($"The cluster is ready, with {seen.Nodes.Count} nodes.{hint}");
        }

        if (!_announcedUnclaimed && seen.Unclaimed.Count > 0)
        {
            _announcedUnclaimed = true;
            terminal.Say($"Stored without an object: {string.Join(", ", seen.Unclaimed)}. `rondo remove NAME` frees it.");
        }

        if (seen.DrainHeld is not null && seen.DrainHeld != _drainHeld)
        {
            terminal.Warn($"The drain is held. {seen.DrainHeld}");
        }

        _drainHeld = seen.DrainHeld;
        if (seen.Healing is not null && seen.Healing != _healing)
        {
            terminal.Say(seen.Healing);
        }

        _healing = seen.Healing;
        string[] warnings = [.. seen.AllWarnings];
        foreach (var warning in warnings.Except(_warnings))
        {
            terminal.Warn(warning);
        }

        _warnings = warnings;
        foreach (var node in seen.Nodes.Where(node => node.Slow))
        {
            var isNew = _slow.Add(node.Member.Name);
            if (isNew)
            {
                terminal.Warn(
                    $"The disk of {node.Member.Name} is {node.Report!.Storage.Slowdown:0.0} times slower than admission counts on.");
            }
        }
    }

    public void SaveFailureSeen(string? failure)
    {
        if (failure is not null && !_cannotSave)
        {
            terminal.Warn($"Nothing can be added or edited for now. Stored titles play on, and can be removed. {failure}");
        }

        _cannotSave = failure is not null;
    }

    /// <param name="after">Null once the object is deleted.</param>
    public void ObjectSeen(string name, MediaObjectStatus? before, MediaObjectStatus? after, IReadOnlyList<ObjectEvent> events)
    {
        foreach (var happened in events.Where(happened => happened.Reason is not ("Ingested" or "VersionDeleted")))
        {
            var line = $"{name}: {happened.Message}";
            if (happened.Warning)
            {
                terminal.Warn(line);
            }
            else
            {
                terminal.Say(line);
            }
        }

        foreach (var note in after?.Notes?.Except(before?.Notes ?? []) ?? [])
        {
            terminal.Say($"{name}: {note}");
        }

        foreach (var problem in after?.Live?.Problems?.Except(before?.Live?.Problems ?? []) ?? [])
        {
            terminal.Warn($"{name}: {problem}");
        }

        terminal.ShowProgress(name, after?.Progress);
        if (after?.Phase == ObjectPhase.Ready && before?.Phase is not (ObjectPhase.Ready or ObjectPhase.Degraded))
        {
            // A ladder's renditions are always encoded. Saying so would read as if the source's own picture had been.
            foreach (var strand in after.Strands?.Where(strand => strand.TranscodeReason is not (null or Rungs.Reason)) ?? [])
            {
                terminal.Say($"{name}: {strand.Kind} was transcoded: {strand.TranscodeReason}");
            }

            terminal.Succeed($"{name} is ready: {viewerUrl()}/play/{name}/master.m3u8");
            terminal.Say($"To watch it in a browser: {viewerUrl()}/embed/{name}");
        }
        else if (after?.Phase == ObjectPhase.Waiting && before?.Phase != ObjectPhase.Waiting && feedOf(name) is { } feed)
        {
            terminal.Succeed($"{name} waits for its feed at {string.Join(" or ", new[] { feed.Rtmp, feed.Http }.OfType<string>())}");
            terminal.Say($"To watch it in a browser: {viewerUrl()}/embed/{name}");
        }
        else if (after is { Conditions: [{ Reason: "TooFewNodes" or "NoSpace" or "PartMissing" or "RopeCycle" or "RopeInvalid" }, ..] }
            && before?.Message != after.Message)
        {
            terminal.Warn($"{name}: {after.Message}");
        }
    }
}
