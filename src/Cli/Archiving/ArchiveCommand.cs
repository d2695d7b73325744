using System.CommandLine;
using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Cli.Help;
using Rondo.Control.Objects;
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
        var command = new Command("archived", "Print a MediaObject for each title in an archive, for a cluster to adopt.")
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
        var keys = (await bucket.ListAsync(ArchiveFormat.Titles, cancel)).Concat(await bucket.ListAsync(ArchiveFormat.Notes, cancel));
        var newest = ArchiveFormat.EntriesOf(keys.Select(file => file.Key))
            .Where(entry => entry is { IsStored: true, HasDeleteAt: false })
            .Select(entry => entry.Id.ToVersion())
            .OrderBy(id => id.Name, StringComparer.Ordinal)
            .ThenByDescending(id => id.Version, StringComparer.Ordinal)
            .DistinctBy(id => id.Name)
            .ToList();
        var damaged = 0;
        foreach (var key in newest.Select(ArchiveFormat.TitleKey))
        {
            if (ArchiveFormat.Open(await bucket.GetAsync(key, cancel), ArchiveRecord.Parser) is { } record)
            {
                // JSON is YAML too, and needs no care about which words a YAML reader would take for numbers.
                Console.WriteLine($"---\n{JsonSerializer.Serialize(ManifestOf(record, cluster), Indented)}");
            }
            else
            {
                damaged++;
                await Console.Error.WriteLineAsync($"{key} is damaged, so its title is left out.");
            }
        }

        return newest.Count > 0 ? Math.Min(damaged, 1) : throw new CommandException("There are no titles under that prefix.");
    }

    private static MediaObject ManifestOf(ArchiveRecord record, string? cluster)
    {
        var archived = ApiJson.Read<MediaObject>(record.ResourceJson);
        var spec = archived.Spec with { Cluster = cluster ?? archived.Spec.Cluster };
        return archived with
        {
            Metadata = new()
            {
                Name = record.Title.Id.Name,
                Labels = archived.Metadata.Labels,
                Annotations =
                    new Dictionary<string, string> { [ObjectAnnotations.Restored] = DesiredState.RestoredMark(spec, record.Fingerprint) },
            },
            Spec = spec,
            Status = null,
        };
    }
}
