using System.CommandLine;
using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Cli.Help;
using Rondo.Library;
using Rondo.Nodes.Storage.Archiving;
using Rondo.Protocol;
using Rondo.Sidecar.Buckets;

namespace Rondo.Cli.Archiving;

internal static class ArchiveCommand
{
    private static readonly JsonSerializerOptions Indented = new(ApiJson.Options) { WriteIndented = true };

    public static Command Create()
    {
        var bucket = new Argument<string>("bucket") { Description = "The bucket's name." };
        var prefix = new Option<string>("--prefix") { HelpName = "folder", Description = "As in spec.archive.s3." };
        var region = new Option<string>("--region") { HelpName = "name", Description = "As in spec.archive.s3." };
        var endpoint = new Option<string>("--endpoint") { HelpName = "url", Description = "As in spec.archive.s3." };
        var cluster = new Option<string>("--cluster") { HelpName = "name", Description = "The MediaCluster to name. Left out: as before." };
        var command = new Command("archived", "Print a MediaObject for each object in an archive, for a cluster to adopt.")
        {
            bucket, prefix, region, endpoint, cluster,
        };
        command.SetAction((parsed, cancel) =>
        {
            var location = new BucketSpec
            {
                Bucket = parsed.GetRequiredValue(bucket),
                Prefix = parsed.GetValue(prefix),
                Region = parsed.GetValue(region),
                Endpoint = parsed.GetValue(endpoint),
            };
            return RunAsync(location, parsed.GetValue(cluster), cancel);
        });
        return command.WithExamples(
            ("rondo archived films --prefix rondo/ > library.yaml", "Uses AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."));
    }

    private static async Task<int> RunAsync(BucketSpec location, string? cluster, CancellationToken cancel)
    {
        try
        {
            return await PrintAsync(new S3Bucket(location, login: null), cluster, cancel);
        }
        catch (IOException error)
        {
            throw new CommandException($"The bucket {location.Bucket} cannot be read: {error.Message.TrimEnd('.')}.");
        }
    }

    private static async Task<int> PrintAsync(S3Bucket bucket, string? cluster, CancellationToken cancel)
    {
        var library = new ArchivedLibrary(
            folder => bucket.ListAsync(folder, cancel),
            async key => ArchiveFormat.Open(await bucket.GetAsync(key, cancel), ArchiveRecord.Parser));
        var all = await ArchivedLibrary.ReadAllAsync(library.ReadPageAsync);
        var manifests = all.Objects.Select(found => ArchivedManifest.Of(found.ResourceJson, found.Version, found.Fingerprint));
        foreach (var archived in manifests.Select(ApiJson.Read<MediaObject>))
        {
            var manifest = archived with { Spec = archived.Spec with { Cluster = cluster ?? archived.Spec.Cluster } };

            // JSON is YAML too, and needs no care about which words a YAML reader would take for numbers.
            Console.WriteLine($"---\n{JsonSerializer.Serialize(manifest, Indented)}");
        }

        foreach (var key in all.Damaged)
        {
            await Console.Error.WriteLineAsync($"{key} is damaged, so its object is left out or has an earlier spec.");
        }

        return all is { Objects: [], Damaged: [] }
            ? throw new CommandException("There are no titles under that prefix.")
            : Math.Min(all.Damaged.Count, 1);
    }
}
