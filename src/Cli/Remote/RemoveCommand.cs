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
            string? told = null;
            while (!parsed.GetValue(noWait) && await target.FindAsync(called, cancel) is { } left)
            {
                if (left.Status?.Message is { } message && message.StartsWith("Delet", StringComparison.Ordinal) && message != told)
                {
                    Console.WriteLine($"{called}: {told = message}");
                }

                await Task.Delay(PollInterval, cancel);
            }

            Console.WriteLine($"{called} is {(parsed.GetValue(noWait) ? "being " : "")}deleted.");
        });
        return command.WithExamples(("rondo remove talk", "From the rondo up on port 8080."));
    }
}
