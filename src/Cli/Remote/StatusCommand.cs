using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Cli.Help;

namespace Rondo.Cli.Remote;

internal static class StatusCommand
{
    public static Command Create()
    {
        var name = new Argument<string?>("object") { Arity = ArgumentArity.ZeroOrOne, Description = "Show this object in full." };
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command("status", "Show a running cluster's nodes and objects.") { name, json };
        var where = new TargetOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            using var target = await where.ConnectAsync(parsed, cancel);
            if (parsed.GetValue(name) is { } one)
            {
                await ShowObjectAsync(target, one, parsed.GetValue(json), cancel);
            }
            else
            {
                await ShowClusterAsync(target, parsed.GetValue(json), cancel);
            }
        });
        return command.WithExamples(
            ("rondo status", "The rondo up on port 8080."),
            ("rondo status lecture-1 -n media", "One object of the MediaCluster in the namespace media."));
    }

    private static async Task ShowClusterAsync(IClusterTarget target, bool json, CancellationToken cancel)
    {
        var objects = await target.ListAsync(cancel);
        var admin = await target.OpenAdminAsync(localPort: 0, cancel);
        var cluster = await admin.GetAsync("api/cluster", cancel);
        if (json)
        {
            Output.Json(new { Cluster = cluster, Objects = objects });
            return;
        }

        Console.WriteLine($"Cluster {cluster["name"]}, for viewers at {await target.ViewerUrlAsync(cancel)}\n");
        Output.Table(
            ["Node", "State", "Reserved", "Streams", "Stored", "Free", "Note"],
            cluster["nodes"]!.AsArray().Select(node => NodeRow(node!)));
        Console.WriteLine(objects.Count == 0 ? "\nThere are no objects. Add one with `rondo add FILE`." : "");
        if (objects.Count > 0)
        {
            Output.Table(["Object", "Phase", "Length", "Size", "Stripe", "Copies", "Message"], objects.Select(ObjectRow));
        }

        ShowNotes(cluster);
    }

    private static void ShowNotes(JsonNode cluster)
    {
        foreach (var note in (cluster["warnings"]?.AsArray() ?? []).Prepend(cluster["healing"]).OfType<JsonNode>())
        {
            Console.WriteLine($"\n{note}");
        }

        if (cluster["drainHeld"] is { } held)
        {
            Console.WriteLine($"\nThe drain is held. {held}");
        }

        if (cluster["unclaimed"] is JsonArray { Count: > 0 } unclaimed)
        {
            var dates = (cluster["deletions"].Deserialize<PendingDeletion[]>(ApiJson.Options) ?? [])
                .Where(deletion => deletion.InArchive != true)
                .ToLookup(deletion => deletion.Name, deletion => deletion.After);
            var names = unclaimed.Select(name => dates[$"{name}"].Max() is { } date ? $"{name} (until {date:u})" : $"{name}");
            Console.WriteLine($"\nStored without an object: {string.Join(", ", names)}. `rondo remove NAME` frees the space.");
        }
    }

    private static async Task ShowObjectAsync(IClusterTarget target, string name, bool json, CancellationToken cancel)
    {
        var resource = await target.FindAsync(name, cancel) ?? throw CommandException.NoSuchObject(name);
        if (json)
        {
            Output.Json(resource);
            return;
        }

        var status = resource.Status ?? new();
        Output.Table(["Object", "Phase", "Length", "Size", "Stripe", "Copies", "Message"], [ObjectRow(resource)]);
        Console.WriteLine($"\nURL:          {await target.ViewerUrlAsync(cancel)}/play/{name}/master.m3u8");
        if (status.Placement is { } placement)
        {
            Console.WriteLine($"Version:      {status.Version}\nNodes:        {Figures.List(placement.Nodes)}");
            Console.WriteLine($"Safe speeds:  {Figures.List(status.SafeSpeeds)}\n");
            Output.Table(
                ["Strand", "Codec", "Format", "Language", "Chunks", "Size", "Transcoded because"],
                (status.Strands ?? []).Select(StrandRow));
            foreach (var note in status.Notes ?? [])
            {
                Console.WriteLine($"Note: {note}");
            }
        }

        foreach (var kept in status.KeptVersions ?? [])
        {
            Console.WriteLine($"Kept: version {kept.Version}, replaced at {kept.ReplacedAt:u}. `rondo undo {name}` goes back.");
        }
    }

    private static string?[] NodeRow(JsonNode node)
    {
        var report = node["report"];
        var storage = report?["storage"];
        var front = report?["interface"];
        return
        [
            (string?)node["name"],
            NodeState(node),
            Show((storage ?? front)?["reserved"], Figures.Percent),
            front?["streams"]?.ToString(),
            Show(storage?["storedBytes"], Figures.Bytes),
            Show(storage?["freeBytes"], Figures.Bytes),
            NodeNote(node),
        ];

        static string? Show(JsonNode? number, Func<double, string> format) => number is null ? null : format((double)number);
    }

    private static string NodeState(JsonNode node)
    {
        if (node["report"] is null)
        {
            return "Down";
        }

        if ((bool)node["draining"]!)
        {
            return "Draining";
        }

        return (bool)node["ready"]! ? "Ready" : "Starting";
    }

    private static string? NodeNote(JsonNode node)
    {
        var report = node["report"];
        if ((bool)node["slow"]!)
        {
            return $"its disk is {(double)report!["storage"]!["slowdown"]!:0.0} times slower than rated";
        }

        if (report?["manager"] is not { } manager)
        {
            return null;
        }

        if (!(bool)manager["active"]!)
        {
            return "standing by";
        }

        var refused = manager["refusedByResource"]?.AsObject()
            .Where(cause => (long?)cause.Value > 0)
            .Select(cause => $", {cause.Value} refused for {cause.Key}");
        return $"{manager["admitted"]} admitted{string.Concat(refused ?? [])}";
    }

    private static string?[] ObjectRow(MediaObject resource)
    {
        var status = resource.Status ?? new();
        return
        [
            resource.Metadata.Name,
            $"{status.Phase}{(status.Progress is { } percent ? $" {percent}%" : "")}",
            status.Duration is { } duration ? Figures.Length(duration.Value) : null,
            status.Bytes is { } bytes ? Figures.Bytes(bytes) : null,
            $"{status.Placement?.StripeFactor}",
            $"{status.Placement?.Copies}",
            (status.Message ?? ArchiveNote(status)) + Outlook(status),
        ];
    }

    private static string Outlook(MediaObjectStatus status) => status switch
    {
        { QueuePlace: { } place } => place <= MediaObjectStatus.ExactPlaces ? $" Number {place} in line." : $" Among the next {place}.",
        { TimeLeft: { } left } => $" About {Figures.Length(left.Value)} left.",
        _ => "",
    };

    private static string? ArchiveNote(MediaObjectStatus status) => StatusConditions.Find(status.Conditions, "Archived") switch
    {
        { Status: "False", Reason: "ArchiveUnreadable" or "ArchiveFailed" } trouble => trouble.Message,
        { Status: "False" } => "Not in the archive yet.",
        _ => status.Tier == StorageTier.Archive ? "Only in the archive." : null,
    };

    private static string?[] StrandRow(StrandStatus strand) =>
    [
        strand.Kind, strand.Codec, StrandFormat(strand), strand.Language, $"{strand.Chunks}", Figures.Bytes(strand.Bytes),
        strand.TranscodeReason,
    ];

    private static string? StrandFormat(StrandStatus strand) => strand switch
    {
        { Width: not null } => $"{strand.Width}x{strand.Height}",
        { Channels: not null } => $"{strand.Channels} ch",
        _ => null,
    };
}
