using System.CommandLine;
using Rondo.Api.Objects;
using Rondo.Api.Schema;
using Rondo.Cli.Help;
using Rondo.Cli.Workspaces;
using Rondo.Control.Ingest;

namespace Rondo.Cli.Remote;

internal static class AddCommand
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);

    public static Command Create()
    {
        var source = new Argument<string>("source") { Description = "A local file, or an HTTP or HTTPS address." };
        var name = new Option<string>("--name")
        {
            HelpName = "name",
            Description = "The object's name. Left out: the file's, in lower case.",
        };
        var title = new Option<string>("--title") { HelpName = "text", Description = "The name that people see. Left out: the file's." };
        var replace = new Option<bool>("--replace")
        {
            Description = "Replace the video of that name. It keeps its title, subtitles and links.",
        };
        var noWait = new Option<bool>("--no-wait") { Description = "Return without waiting for the ingest." };
        var json = new Option<bool>("--json") { Description = "Print the object as JSON." };
        var command = new Command("add", "Add a title to a running cluster.") { source, name, title, replace, noWait, json };
        var where = new TargetOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            var resource = Describe(parsed.GetRequiredValue(source), parsed.GetValue(name), parsed.GetValue(title));
            var called = resource.Metadata.Name;
            using var target = await where.ConnectAsync(parsed, cancel);
            var existing = await target.FindAsync(called, cancel);
            var neverPlayed = existing?.Status is { Phase: ObjectPhase.Failed, Version: null };
            if (existing is not null && !neverPlayed && !parsed.GetValue(replace))
            {
                throw new CommandException($"There is already an object named {called}. Give --replace, or another --name.");
            }

            var terminal = new Terminal { Quiet = parsed.GetValue(json) };
            await terminal.WithProgressAsync(async () =>
            {
                var newTitle = neverPlayed ? resource.Spec.Title : parsed.GetValue(title) ?? existing?.DisplayName();
                resource = existing is null
                    ? await target.CreateAsync(resource, terminal, cancel)
                    : await target.ReplaceSourceAsync(existing, resource.Spec.Source!, newTitle, terminal, cancel);
                if (!parsed.GetValue(noWait))
                {
                    resource = await AwaitIngestAsync(target, resource, terminal, cancel);
                    await target.TidyAsync(cancel);
                }
            });
            if (parsed.GetValue(json))
            {
                Output.Json(resource);
            }

            terminal.Succeed(parsed.GetValue(noWait)
                ? $"{called} is added. `rondo status {called}` shows its ingest."
                : $"{called} is ready: {await target.ViewerUrlAsync(cancel)}/play/{called}/master.m3u8");
        });
        return command.WithExamples(
            ("rondo add talk.mp4", "To the rondo up on port 8080."),
            ("kubectl rondo add https://example.org/v/1.mp4 --name lecture-1", "To the MediaCluster in the current namespace."));
    }

    private static MediaObject Describe(string source, string? name, string? title)
    {
        var url = source.Contains("://", StringComparison.Ordinal) && Uri.TryCreate(source, UriKind.Absolute, out var parsed)
            ? parsed
            : null;
        if (url is null && !File.Exists(source))
        {
            throw new CommandException(Directory.Exists(source)
                ? $"{source} is a folder. Add its files one by one."
                : $"{source} is neither a file nor an address.");
        }

        // The target fills in its own cluster's name.
        var resource = new MediaObject
        {
            Metadata = new() { Name = name ?? MediaFiles.NameOf(url is null ? source : Uri.UnescapeDataString(url.AbsolutePath)) },
            Spec = new()
            {
                Cluster = "local",
                Title = title ?? (url is null && Path.GetFileNameWithoutExtension(source) is { Length: > 0 } stem ? stem : null),
                Source = url is null ? new() { Path = Path.GetFullPath(source) } : new() { Url = source },
            },
        };
        if (ResourceValidator.Check(resource) is [var problem, ..])
        {
            throw new CommandException($"{problem}");
        }

        return resource;
    }

    /// <summary>Waits until the object plays and no longer needs its source, which the caller may then delete.</summary>
    private static async Task<MediaObject> AwaitIngestAsync(
        IClusterTarget target, MediaObject added, Terminal terminal, CancellationToken cancel)
    {
        var name = added.Metadata.Name;
        string? lastMessage = null;
        while (true)
        {
            var resource = await target.FindAsync(name, cancel) ?? throw new CommandException($"{name} was deleted meanwhile.");
            var status = resource.Status?.ObservedGeneration >= added.Metadata.Generation ? resource.Status : null;
            var needsSource = status?.Phase == ObjectPhase.Ingesting || status?.WorkLeft == WorkLeft.Picture;
            terminal.ShowProgress(name, needsSource ? status!.Progress : null);
            switch (status?.Phase)
            {
                case ObjectPhase.Ready or ObjectPhase.Degraded when !needsSource:
                    return resource;
                case ObjectPhase.Ready when status.Failure is { Reason: not IngestFailure.Interrupted }:
                    throw new CommandException($"{name}: {status.Message}");
                case ObjectPhase.Failed:
                    var hint = status.Version is null ? $" `rondo remove {name}` deletes the object." : "";
                    throw new CommandException($"{name} failed: {status.Message}{hint}");
                case ObjectPhase.Pending or ObjectPhase.Ready when status.Message != lastMessage:
                    lastMessage = status.Message;
                    terminal.Say($"{name}: {status.Message}");
                    break;
            }

            await Task.Delay(PollInterval, cancel);
        }
    }
}
