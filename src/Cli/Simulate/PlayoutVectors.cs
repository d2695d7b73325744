using Rondo.Cli.Processes;
using Rondo.Cli.Workspaces;
using Rondo.Control.Objects;
using Rondo.Core.Ropes;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Packaging.Ropes;
using Rondo.Simulation;

namespace Rondo.Cli.Simulate;

/// <summary>Runs each object's source through ingest, and keeps the chunks' times and sizes but none of their bytes.</summary>
internal static class PlayoutVectors
{
    public static async Task<Scenario> ReadAsync(Workspace workspace, CancellationToken cancel)
    {
        if (Tools.MissingFfmpeg() is { } missing)
        {
            throw new CommandException(missing);
        }

        var stored = new Dictionary<string, StoredObject>();
        var scratch = Directory.CreateTempSubdirectory("rondo-simulate-");
        try
        {
            SecretFolders.Write(Path.Combine(scratch.FullName, "secrets"), workspace.Secrets);
            foreach (var declared in workspace.Objects.Where(declared => declared.Resource.Spec.Rope is null))
            {
                var spec = declared.Resource.Spec;
                var title = await IngestAsync(declared, workspace, scratch.FullName, cancel);
                stored[declared.Name()] = new(title, spec.Layout, spec.PromisedOnTime);
            }
        }
        finally
        {
            scratch.Delete(recursive: true);
        }

        var ropes = workspace.Objects.Where(declared => declared.Resource.Spec.Rope is not null)
            .ToDictionary(rope => rope.Name(), rope => rope.Resource.Spec);
        return new(workspace.Cluster.Spec, [.. stored.Values]) { Ropes = [.. ropes.Keys.Select(Compose)] };

        ComposedObject Compose(string name)
        {
            try
            {
                // The nodes flatten it themselves. Doing so here turns a bad rope into an error before the run.
                Rope.Flatten(name, part => ropes.GetValueOrDefault(part)?.Rope!.ToParts(), part => stored.GetValueOrDefault(part)?.Title);
                return new(name, ropes[name].Rope!, ropes[name].PromisedOnTime);
            }
            catch (RopeException error)
            {
                throw new CommandException($"{name} cannot play: {error.Message}");
            }
        }
    }

    private static async Task<Title> IngestAsync(
        DeclaredObject declared, Workspace workspace, string scratch, CancellationToken cancel)
    {
        var spec = declared.Resource.Spec;
        var request = new IngestRequest
        {
            Id = new(declared.Name(), "1"),
            Spec = DesiredState.ToIngest(spec, workspace.Cluster.Spec.Layout),
            ChunkDuration = (spec.Layout?.ChunkDuration ?? workspace.Cluster.Spec.Layout.ChunkDuration).Value,
            ScratchDirectory = scratch,
            PathRoot = declared.PathRoot(),
            SecretsRoot = Path.Combine(scratch, "secrets"),
        };
        try
        {
            using var chunks = new ScratchFolder(scratch);
            return (await FolderTitle.IngestAsync(request, chunks.Path, cancel)).Title;
        }
        catch (IngestException error)
        {
            throw new CommandException($"{declared.Name()}: {Terminal.Printable(error.Message)}");
        }
    }
}
