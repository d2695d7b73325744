using System.CommandLine;
using System.Text.Json;
using Rondo.Api;
using Rondo.Cli.Help;
using Rondo.Library;

namespace Rondo.Cli.Remote;

internal static class RestoreCommand
{
    public static Command Create()
    {
        var keepExisting = new Option<bool>("--keep-existing")
        {
            Description = "Where another video here has an archived object's name, keep it. The archived one is then deleted in time.",
        };
        var command = new Command("restore", "Bring back the library in a running cluster's bucket, and take the bucket over.")
        {
            keepExisting,
        };
        var where = new TargetOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            using var target = await where.ConnectAsync(parsed, cancel);
            var admin = await target.OpenAdminAsync(localPort: 0, cancel);
            Console.WriteLine("Making sure that the bucket's former owner is gone. That takes up to half a minute.");
            var query = parsed.GetValue(keepExisting) ? $"?{Restoration.KeepExistingParameter}=true" : "";
            var answer = await admin.SendAsync(new(HttpMethod.Post, $"api/restore{query}"), cancel, Timeout.InfiniteTimeSpan);
            return Show(answer.Deserialize<RestoreReport>(ApiJson.Options)!);
        });
        return command.WithExamples(
            ("rondo restore --data /srv/rondo", "After starting rondo up with the lost cluster's spec.archive."),
            ("kubectl rondo restore -n media", "The same for the MediaCluster in the namespace media."));
    }

    private static int Show(RestoreReport report)
    {
        Console.WriteLine(report is { Restored: 0, Present: 0, Skipped: [] }
            ? "There are no objects under the prefix. Check spec.archive.s3."
            : $"Objects restored: {report.Restored}. Here already: {report.Present}. The prefix now belongs to this cluster.");
        foreach (var name in report.Skipped)
        {
            Console.WriteLine($"{name} is not restored, since another video has its name.");
        }

        foreach (var key in report.Damaged)
        {
            Console.Error.WriteLine($"{key} is damaged, so its object is missing or has an earlier spec.");
        }

        return Math.Min(report.Damaged.Count, 1);
    }
}
