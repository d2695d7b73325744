using System.CommandLine;
using Microsoft.Extensions.Hosting;

namespace Rondo.Cli.Records;

/// <summary>What a cluster's records pod runs on Kubernetes.</summary>
internal static class RecordsCommand
{
    public const string FileName = "records.db";

    public static Command Create()
    {
        var data = new Option<string>("--data") { Required = true, Description = "The folder for the file." };
        var keyFile = new Option<string>("--stream-key") { Required = true, Description = "The file with the cluster's stream key." };
        var keepFor = new Option<long>("--keep-seconds") { Required = true };
        var port = new Option<int>("--port") { Required = true };
        var command = new Command("records", "Keeps the records of a cluster on Kubernetes.") { data, keyFile, keepFor, port };
        command.Hidden = true;
        command.SetAction(async (parsed, cancel) =>
        {
            await using var app = PodServer.Build(parsed.GetValue(port));
            var file = new RecordFile(Path.Combine(parsed.GetRequiredValue(data), FileName));
            var store = new RecordStore(file, () => TimeSpan.FromSeconds(parsed.GetValue(keepFor)), TimeProvider.System);
            new RecordRoutes(store, () => File.ReadAllBytes(parsed.GetRequiredValue(keyFile))).Map(app);
            await await Task.WhenAny(app.RunAsync(cancel), store.KeepAsync(Console.Error.WriteLine, CancellationToken.None));
        });
        return command;
    }
}
