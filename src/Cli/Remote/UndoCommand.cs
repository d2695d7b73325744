using System.CommandLine;
using Rondo.Api.Objects;
using Rondo.Cli.Help;

namespace Rondo.Cli.Remote;

internal static class UndoCommand
{
    public static Command Create()
    {
        var name = new Argument<string>("object") { Description = "The object's name." };
        var version = new Option<string>("--to") { HelpName = "version", Description = "A kept version. Left out: the last one replaced." };
        var command = new Command("undo", "Take back a held deletion, or go back to a replaced video that is kept.") { name, version };
        var where = new TargetOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            var called = parsed.GetRequiredValue(name);
            using var target = await where.ConnectAsync(parsed, cancel);
            var resource = await target.FindAsync(called, cancel) ?? throw CommandException.NoSuchObject(called);
            var query = parsed.GetValue(version) is { } kept ? $"?version={Uri.EscapeDataString(kept)}" : "";
            var (order, outcome) = resource.IsBeingDeleted() ? ("undelete", "stays") : ($"revert{query}", "goes back to its kept version");
            var admin = await target.OpenAdminAsync(localPort: 0, cancel);
            _ = await admin.SendAsync(new(HttpMethod.Post, $"{AdminClient.PathOf(called)}/{order}"), cancel)
                ?? throw CommandException.NoSuchObject(called);
            Console.WriteLine($"{called} {outcome}.");
        });
        return command.WithExamples(("rondo undo talk", "After talk.mp4 in a watched folder was overwritten by mistake."));
    }
}
