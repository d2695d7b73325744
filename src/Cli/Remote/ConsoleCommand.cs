using System.CommandLine;
using Rondo.Cli.Help;
using Rondo.Cli.Processes;

namespace Rondo.Cli.Remote;

internal static class ConsoleCommand
{
    /// <summary>A link that signs in. A browser sends no fragment to a server, so the token gets into no log.</summary>
    public static Uri LinkTo(Uri admin, string? token) => new(admin, $"#token={Uri.EscapeDataString(token ?? "")}");

    public static Command Create()
    {
        var localPort = new Option<int>("--local-port")
        {
            HelpName = "n",
            Description = "The port to forward from Kubernetes to. Left out: any free one.",
        }.Between(1, ushort.MaxValue);
        var noOpen = new Option<bool>("--no-open") { Description = "Print the address and start no browser." };
        var command =
            new Command("console", "Open a running cluster's web console, by port-forward if need be.") { localPort, noOpen };
        var where = new TargetOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            using var target = await where.ConnectAsync(parsed, cancel);
            var admin = await target.OpenAdminAsync(parsed.GetValue(localPort), cancel);
            var link = LinkTo(admin.Url, admin.Token);
            Console.WriteLine($"Console: {link}");
            if (!parsed.GetValue(noOpen))
            {
                Browser.TryOpen(link);
            }

            if (target is KubernetesTarget)
            {
                Console.WriteLine("Ctrl-C ends the forwarding.");
                await admin.Closed.WaitAsync(cancel);
                cancel.ThrowIfCancellationRequested();
                throw new CommandException("The forwarding has ended, as it does when its pod is replaced. Run the command again.");
            }
        });
        return command.WithExamples(("kubectl rondo console -n media", "The console of the MediaCluster in the namespace media."));
    }
}
