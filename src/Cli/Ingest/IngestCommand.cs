using System.CommandLine;
using System.Globalization;
using Rondo.Control.Ingest;
using Rondo.Ingest;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;

namespace Rondo.Cli.Ingest;

/// <summary>What an ingest Job, or a child of <c>rondo up</c>, runs.</summary>
internal static class IngestCommand
{
    /// <summary>Kubernetes sets it in the pods of an Indexed Job.</summary>
    private const string WorkerVariable = "JOB_COMPLETION_INDEX";

    private static readonly TimeSpan OrphanExitDelay = TimeSpan.FromSeconds(2);

    public static Command Create()
    {
        var credentials = new Option<string>("--credentials")
        {
            Required = true,
            Description = "The folder with ca.crt, tls.crt and tls.key.",
        };
        var scratch = new Option<string>("--scratch") { Required = true, Description = "A folder for downloads." };
        var failureFile = new Option<string>("--failure-file")
        {
            Required = true,
            Description = "Where the cause of a failure is written.",
        };
        var paths = new Option<string>("--paths") { Description = "What path sources are relative to." };
        var claims = new Option<string>("--claims") { Description = "Holds each claim as a folder." };
        var secrets = new Option<string>("--secrets") { Description = "Holds each Secret as a folder." };
        var workers = new Option<int>("--workers")
        {
            DefaultValueFactory = _ => 1,
            Description = $"How many processes share the order. {WorkerVariable} says which of them this is.",
        };
        var exitWithParent = new Option<bool>(ParentWatcher.Flag) { Description = "End when standard input closes." };
        var command = new Command("ingest", $"Carries out the order in {IngestOrder.Variable}.")
        {
            credentials, scratch, failureFile, paths, claims, secrets, workers, exitWithParent,
        };
        command.Hidden = true;
        command.SetAction(async (parsed, cancel) =>
        {
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
            if (parsed.GetValue(exitWithParent))
            {
                ParentWatcher.Watch(() => Orphaned(stop));
            }

            var order = IngestOrder.FromJson(Environment.GetEnvironmentVariable(IngestOrder.Variable)
                ?? throw new CommandException($"{IngestOrder.Variable} is not set. To add a title, use `rondo add`."));
            var request = new IngestRequest
            {
                Id = order.Id,
                Spec = order.Spec,
                ChunkDuration = order.ChunkDuration,
                RoomBytes = order.RoomBytes,
                StoredSubtitles = order.StoredSubtitles,
                PosterChoice = order.PosterChoice,
                ScratchDirectory = parsed.GetRequiredValue(scratch),
                PathRoot = parsed.GetValue(paths),
                ClaimsRoot = parsed.GetValue(claims),
                SecretsRoot = parsed.GetValue(secrets),
            };
            var failure = await RunAsync(order, request, parsed.GetRequiredValue(credentials), parsed.GetValue(workers), stop.Token);
            if (failure is not null)
            {
                await File.WriteAllTextAsync(parsed.GetRequiredValue(failureFile), failure.ToJson(), CancellationToken.None);
                throw new CommandException(failure.Message);
            }
        });
        return command;
    }

    private static async Task<IngestFailure?> RunAsync(
        IngestOrder order, IngestRequest request, string credentials, int workers, CancellationToken cancel)
    {
        try
        {
            using var channels = new NodeChannels(new CredentialFolder(credentials, TimeProvider.System).Current);
            var worker = workers > 1 ? int.Parse(Environment.GetEnvironmentVariable(WorkerVariable)!, CultureInfo.InvariantCulture) : 0;
            await new IngestJob(order, request, channels, Console.WriteLine) { Worker = worker, Workers = workers }.RunAsync(cancel);
            return null;
        }
        catch (IngestException error)
        {
            return new(error.Reason, error.Message, error.Transient) { NeededBytes = error.NeededBytes };
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            await Console.Error.WriteLineAsync(error.ToString());
            return new("IngestError", $"The ingest failed: {error.Message}", Transient: true);
        }
    }

    /// <summary>Called when the parent process dies. Cancels the ingest, which stops ffmpeg, and exits soon in case that hangs.</summary>
    private static void Orphaned(CancellationTokenSource stop)
    {
        try
        {
            stop.Cancel();
        }
        catch (ObjectDisposedException)
        {
            // The ingest has ended by itself.
        }

        Thread.Sleep(OrphanExitDelay);
        Environment.Exit(1);
    }
}
