using System.CommandLine;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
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
        var command = new Command("uploads", "Takes uploads for a cluster on Kubernetes.") { data, tokens, admin, keyFile, port };
        command.Hidden = true;
        command.SetAction(async (parsed, cancel) =>
        {
            var builder = WebApplication.CreateEmptyBuilder(new());
            builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.ListenAnyIP(parsed.GetValue(port)));
            builder.Services.AddRoutingCore().AddLogging(logs => logs.AddJsonConsole().SetMinimumLevel(LogLevel.Warning));
            await using var app = builder.Build();
            var keeper = new UploadKeeper(new(parsed.GetRequiredValue(data)), TimeProvider.System);
            app.Use(async (context, next) =>
            {
                if (!context.Request.Path.StartsWithSegments("/api")
                    || await ApiGate.AdmitAsync(context, Policy(parsed.GetRequiredValue(admin), parsed.GetRequiredValue(tokens))))
                {
                    await next(context);
                }
            });
            new UploadRoutes(keeper).Map(app);
            app.MapGet("/healthz", context => context.Response.WriteAsync("ok\n"));
            MapClusterRoutes(app, keeper, parsed.GetRequiredValue(keyFile));
            await app.RunAsync(cancel);
        });
        return command;
    }

    /// <summary>Read at each request, since the mounted Secrets may change.</summary>
    private static ApiPolicy Policy(string adminFile, string folder)
    {
        var others = Directory.Exists(folder) ? Directory.GetFiles(folder).Select(File.ReadAllBytes) : [];
        return new(
            ApiTokens.DigestsOf([File.ReadAllBytes(adminFile)]).FirstOrDefault(),
            ApiTokens.DigestsOf(others).Distinct().ToDictionary(digest => digest, _ => true));
    }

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
