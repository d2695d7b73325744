using System.CommandLine;
using Rondo.Cli.Help;
using Rondo.Cli.Remote;
using Rondo.Sidecar.Hosting;

namespace Rondo.Cli.Up;

internal static class UpCommand
{
    public const int DefaultPort = 8080;

    public const string DefaultData = ".rondo";

    /// <summary>One below the highest port, because the admin port is the next one up.</summary>
    public const int MaxPort = ushort.MaxValue - 1;

    public static Command Create()
    {
        var paths = new Argument<string[]>("path")
        {
            Description = "A manifest, a media file, or a folder of them. Edits are applied live.",
        };
        var data = new Option<string>("--data")
        {
            HelpName = "dir",
            DefaultValueFactory = _ => DefaultData,
            Description = "Where the nodes keep their data, each in a folder of its name.",
        };
        var port = new Option<int>("--port")
        {
            HelpName = "n",
            DefaultValueFactory = _ => DefaultPort,
            Description = "The viewer port. The console and the admin API are on the next one.",
        }.Between(1, MaxPort);
        var noRestart = new Option<bool>("--no-restart") { Description = "Leave a node that dies down." };
        var recursive = new Option<bool>("--recursive") { Description = "Take the media and manifests in subfolders too." };
        var command =
            new Command("up", "Run a whole cluster on this machine, one process a node.") { paths, data, port, noRestart, recursive };
        var listening = new ListenOptions(command);
        UpSettings SettingsIn(ParseResult parsed) =>
            new(parsed.GetPaths(paths), parsed.GetValue(port), Restart: !parsed.GetValue(noRestart))
            {
                Recursive = parsed.GetValue(recursive),
            };

        command.SetAction((parsed, cancel) => RunAsync(
            listening.ApplyTo(SettingsIn(parsed), parsed),
            parsed.GetRequiredValue(data),
            cancel));
        return command.WithExamples(
            ("rondo up movie.mp4", "Play one file, as the object movie."),
            ("rondo up cluster.yaml lectures/ --data /srv/rondo", "A cluster of your own, with every title in a folder."));
    }

    private static async Task RunAsync(UpSettings settings, string dataPath, CancellationToken cancel)
    {
        var terminal = new Terminal();
        using var data = new DataFolder(dataPath);
        using var viewerPort = new PortClaim(settings.Port);
        using var adminPort = new PortClaim(settings.Port + 1);
        using var adminFiles = new AdminFiles(data, settings.Port);
        if (adminFiles.Write() is { } failure)
        {
            terminal.Warn($"The admin token cannot be stored, so put the one in the console's link in RONDO_TOKEN. {failure}");
        }

        await using var control = new LocalControl(settings, data, terminal);
        await using var site = LocalAdminSite.Build(control, settings);
        using var idleMemory = IdleMemory.Start();
        try
        {
            await control.SuperviseAsync();
            await site.StartAsync(cancel);
            var link = ConsoleCommand.LinkTo(new(settings.AdminUrl), data.AdminToken);
            var remote = settings.AdminListen is { } address ? $"\nFrom other machines: {settings.UrlOf(address)}/" : "";
            terminal.Say($"Console: {link}{remote}\nData and logs: {data.Root}\nCtrl-C stops the cluster.");
            await terminal.WithProgressAsync(() => control.RunAsync(cancel));
        }
        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
        {
            terminal.Say("Stopping.");
        }
    }
}
