using System.CommandLine;
using Rondo.Cli.Help;

namespace Rondo.Cli.Remote;

internal static class RemoveCommand
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(300);

    public static Command Create()
    {
        var name = new Argument<string>("object") { Description = "The object's name." };
        var noWait = new Option<bool>("--no-wait") { Description = "Return without waiting for the space to be free." };
        var command = new Command("remove", "Delete an object and its stored data, but not its source.") { name, noWait };
        var where = new TargetOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            var called = parsed.GetRequiredValue(name);
            using var target = await where.ConnectAsync(parsed, cancel);
            await target.RemoveAsync(called, cancel);
            if (parsed.GetValue(noWait))
            {
                Console.WriteLine($"{called} is being deleted.");
                return;
            }

            await AwaitDeletionAsync(target, called, cancel);
            Console.WriteLine($"{called} is deleted.");
        });
        return command.WithExamples(("rondo remove talk", "From the rondo up on port 8080."));
    }

    private static async Task AwaitDeletionAsync(IClusterTarget target, string name, CancellationToken cancel)
    {
        string? lastMessage = null;
        while (await target.FindAsync(name, cancel) is { } resource)
        {
            // The messages about a deletion begin with "Deleting" or "Deletion is held".
            var message = resource.Status?.Message;
            if (message is not null && message.StartsWith("Delet", StringComparison.Ordinal) && message != lastMessage)
            {
                lastMessage = message;
                Console.WriteLine($"{name}: {message}");
            }

            await Task.Delay(PollInterval, cancel);
        }
    }
}
