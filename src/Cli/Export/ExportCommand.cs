using System.CommandLine;
using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Cli.Help;
using Rondo.Cli.Processes;
using Rondo.Cli.Remote;
using Rondo.Ingest;

namespace Rondo.Cli.Export;

internal static class ExportCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("dir") { Description = "Where the files go. A second run adds what is missing or has changed." };
        var collection = new Option<string>("--collection") { HelpName = "path", Description = "Only this one, and those below it." };
        var command = new Command("export", "Write every title as an MP4 file, with its subtitles, its poster and a manifest.")
        {
            folder, collection,
        };
        var where = new TargetOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            if (Tools.MissingFfmpeg() is { } missing)
            {
                throw new CommandException(missing);
            }

            using var target = await where.ConnectAsync(parsed, cancel);
            var admin = await target.OpenAdminAsync(localPort: 0, cancel);
            var objects = await ListAsync(admin, parsed.GetValue(collection) ?? "", cancel);
            using var output = new ExportFolder(parsed.GetRequiredValue(folder));
            var terminal = new Terminal();
            var failed = 0;
            await terminal.WithProgressAsync(async () => failed = await ExportAsync(objects, admin, output, terminal, cancel));
            terminal.Say($"{objects.Count - failed} of {objects.Count} titles are in {output.Root}. `rondo up` reads that folder back.");
            return Math.Min(failed, 1);
        });
        return command.WithExamples(
            ("rondo export /mnt/usb/videos", "The whole library of the rondo up on this machine."),
            ("kubectl rondo export physics --collection Physics", "One collection of a MediaCluster."));
    }

    private static async Task<List<MediaObject>> ListAsync(AdminClient admin, string collection, CancellationToken cancel)
    {
        List<MediaObject> objects = [];
        for (var next = ""; next is not null;)
        {
            var page = await admin.GetAsync(
                $"api/objects?limit=1000&collection={Uri.EscapeDataString(collection)}&continue={next}", cancel);
            objects.AddRange(page["items"].Deserialize<List<MediaObject>>(ApiJson.Options)!.Where(HasSomething));
            next = (string?)page["continue"];
        }

        return objects.Count > 0 || collection == "" ? objects : throw new CommandException($"The collection {collection} has no titles.");

        // An object that waits for a feed has nothing to lose.
        static bool HasSomething(MediaObject one) =>
            !one.IsBeingDeleted() && one.Status is not { Phase: ObjectPhase.Waiting, Version: null };
    }

    /// <returns>How many could not be written.</returns>
    private static async Task<int> ExportAsync(
        List<MediaObject> objects, AdminClient admin, ExportFolder output, Terminal terminal, CancellationToken cancel)
    {
        var failed = 0;
        foreach (var (index, resource) in objects.Index())
        {
            var shown = $"{index + 1}/{objects.Count} {resource.DisplayName()}";
            try
            {
                using var source = await SpareSource.OpenAsync(admin, resource.Metadata.Name, cancel);
                var export = new TitleExport(resource, source, output, share => terminal.ShowProgress(shown, 100 * share));
                terminal.Say($"{shown}: {(await export.RunAsync(cancel) ? "written" : "there already")}");
            }
            catch (Exception error) when (error is ExportException or IngestException)
            {
                failed++;
                terminal.Warn($"{shown} is not exported: {error.Message}");
            }

            terminal.ShowProgress(shown, null);
        }

        return failed;
    }
}

/// <summary>One title cannot be exported. The others still are.</summary>
internal sealed class ExportException(string message) : Exception(message);
