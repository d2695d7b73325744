using System.Collections.Concurrent;
using Rondo.Api.Objects;
using Rondo.Cli.Processes;
using Rondo.Control.Ingest;
using Rondo.Core.Titles;
using Rondo.Library;

namespace Rondo.Cli.Up;

/// <summary>Runs each ingest as a child process.</summary>
/// <param name="pathRootOf">What an object's <c>path</c> sources are relative to.</param>
internal sealed class ProcessLauncher(DataFolder data, UploadFolder uploads, Func<string, string?> pathRootOf)
    : IIngestLauncher, IAsyncDisposable
{
    private readonly ConcurrentDictionary<ObjectVersion, Run> _runs = [];
    private readonly LogFile _log = new(Path.Combine(data.Logs, "ingest.log"));

    public Task<IReadOnlyList<IngestRun>> ListAsync(CancellationToken cancel) => Task.FromResult<IReadOnlyList<IngestRun>>(
        [.. _runs.Select(pair => Describe(pair.Key, pair.Value))]);

    public Task StartAsync(IngestOrder order, CancellationToken cancel)
    {
        if (_runs.ContainsKey(order.Id))
        {
            return Task.CompletedTask;
        }

        if (Tools.MissingFfmpeg() is { } missing)
        {
            throw new CommandException(missing);
        }

        order = order with { Spec = SpecReferences.WithSources(order.Spec, Reachable) };
        var folder = Directory.CreateDirectory(FolderOf(order.Id));
        var failureFile = Path.Combine(folder.FullName, "failure");
        string[] paths = pathRootOf(order.Id.Name) is { } root ? ["--paths", root] : [];
        string[] arguments =
        [
            "ingest", "--credentials", data.NodeCredentials, "--scratch", folder.CreateSubdirectory("work").FullName,
            "--secrets", data.Secrets, "--failure-file", failureFile, .. paths,
        ];
        var process = new ChildProcess(
            "rondo", arguments, line => _log.Append($"{order.Id}: {line}"), new() { [IngestOrder.Variable] = order.ToJson() });
        _runs[order.Id] = new(order.Tag, process, OutcomeAsync(process, failureFile));
        return Task.CompletedTask;
    }

    public async Task RemoveAsync(ObjectVersion id, CancellationToken cancel)
    {
        if (_runs.TryRemove(id, out var run))
        {
            await run.Process.DisposeAsync();
            await run.Outcome;
            DataFolder.DeleteIfThere(FolderOf(id));
        }
    }

    public async ValueTask DisposeAsync() => await Task.WhenAll(_runs.Keys.Select(id => RemoveAsync(id, CancellationToken.None)));

    private static IngestRun Describe(ObjectVersion id, Run run) => run.Outcome switch
    {
        { IsCompleted: false } => new(id, run.Tag, IngestState.Running),
        { Result: null } => new(id, run.Tag, IngestState.Succeeded),
        { Result: var failure } => new(id, run.Tag, IngestState.Failed, failure),
    };

    private static async Task<IngestFailure?> OutcomeAsync(ChildProcess process, string failureFile)
    {
        var code = await process.Exited;
        var written = File.Exists(failureFile) ? await File.ReadAllTextAsync(failureFile) : null;
        return code == 0 ? null : IngestFailure.Parse(written, $"exit code {code}.");
    }

    /// <summary>An upload that is gone fails only an ingest that needs it. One that is not finished must not be read.</summary>
    private SourceSpec Reachable(SourceSpec source) => source.Upload is { } id
        ? source.AsNamedFile() with { Path = uploads.Find(id) is null ? uploads.PathOf(id) : uploads.FinishedFileOf(id) }
        : source;

    private string FolderOf(ObjectVersion id) => Path.Combine(data.Scratch, id.Version);

    private sealed record Run(string Tag, ChildProcess Process, Task<IngestFailure?> Outcome);
}
