using System.CommandLine;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Library;

namespace Rondo.Cli.Uploads;

/// <summary>What a cluster's uploads pod runs on Kubernetes. It takes files by tus, and hands them to ingests.</summary>
internal static class UploadsCommand
{
    public static Command Create()
    {
        var data = new Option<string>("--data") { Required = true, Description = "The folder for the files." };
        var tokens = new Option<string>("--tokens") { Required = true, Description = "A folder with a token in each file." };
        var admin = new Option<string>("--admin-token") { Required = true, Description = "The file with the admin token." };
        var keyFile = new Option<string>("--stream-key") { Required = true, Description = "The file with the cluster's stream key." };
        var port = new Option<int>("--port") { Required = true };
        var signIn = new Option<string>("--sign-in") { Description = "What the tokens of people who have signed in are sealed to." };
        var command = new Command("uploads", "Takes uploads for a cluster on Kubernetes.") { data, tokens, admin, keyFile, port, signIn };
        command.Hidden = true;
        command.SetAction(async (parsed, cancel) =>
        {
            // Read at each request, since the mounted Secrets may change.
            ApiPolicy Policy() => new(
                ApiTokens.DigestsOf([File.ReadAllBytes(parsed.GetRequiredValue(admin))]).FirstOrDefault(),
                ApiTokens.Of(writers: EntriesIn(parsed.GetRequiredValue(tokens)), readers: null),
                SessionTokens.For(parsed.GetValue(signIn), File.ReadAllBytes(parsed.GetRequiredValue(keyFile))));

            await using var app = PodServer.Build(parsed.GetValue(port));
            var keeper = new UploadKeeper(new(parsed.GetRequiredValue(data)), TimeProvider.System);
            app.Use(async (context, next) =>
            {
                if (!context.Request.Path.StartsWithSegments("/api") || await ApiGate.AdmitAsync(context, Policy()))
                {
                    await next(context);
                }
            });
            new UploadRoutes(keeper).Map(app);
            MapClusterRoutes(app, keeper, parsed.GetRequiredValue(keyFile));
            await app.RunAsync(cancel);
        });
        return command;
    }

    private static Dictionary<string, byte[]>? EntriesIn(string folder) =>
        Directory.Exists(folder) ? Directory.GetFiles(folder).ToDictionary(path => Path.GetFileName(path), File.ReadAllBytes) : null;

    /// <summary>What ingests and the operator call.</summary>
    private static void MapClusterRoutes(WebApplication app, UploadKeeper keeper, string keyFile)
    {
        var hold = UploadKeys.HoldPath("{id}", "{name}");
        app.MapPut(hold, Keyed(context => keeper.HoldAsync(IdOf(context), context.ObjectName(), context.RequestAborted)));
        app.MapDelete(hold, Keyed(context => keeper.ReleaseAsync(IdOf(context), context.ObjectName())));
        app.MapGet(UploadKeys.NamePath("{id}"), Keyed(
            async context => await context.Response.WriteAsync(await keeper.FileNameAsync(IdOf(context), context.RequestAborted) ?? "")));
        app.MapPost(UploadKeys.SweepPath, Keyed(async context => keeper.Sweep((await context.Request.ReadFromJsonAsync<UploadUse>())!)));
        app.MapGet(
            UploadKeys.FilePath("{id}"),
            Keyed(context => Results.File(keeper.Folder.FinishedFileOf(IdOf(context)), enableRangeProcessing: true).ExecuteAsync(context)));

        static string IdOf(HttpContext context) => (string)context.GetRouteValue("id")!;

        RequestDelegate Keyed(RequestDelegate handle) => AdminRequests.Guard(async context =>
        {
            var expected = UploadKeys.For(await File.ReadAllBytesAsync(keyFile), context.Request.Method, context.Request.Path);
            var given = context.Request.Query[UploadKeys.Parameter].ToString();
            await (CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), Encoding.UTF8.GetBytes(expected))
                ? handle(context)
                : context.FailAsync(StatusCodes.Status403Forbidden, "The key is not valid for this request."));
        });
    }
}
