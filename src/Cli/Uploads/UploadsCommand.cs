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
using Rondo.Publishing;

namespace Rondo.Cli.Uploads;

/// <summary>What a cluster's uploads pod runs on Kubernetes. It takes files by tus, and hands them to ingests.</summary>
internal static class UploadsCommand
{
    public static Command Create()
    {
        var data = new Option<string>("--data") { Required = true, Description = "The folder for the files." };
        var tokens = new Option<string>("--tokens") { Required = true, Description = "A folder with a token in each file." };
        var keyFile = new Option<string>("--stream-key") { Required = true, Description = "The file with the cluster's stream key." };
        var port = new Option<int>("--port") { Required = true };
        var command = new Command("uploads", "Takes uploads for a cluster on Kubernetes.") { data, tokens, keyFile, port };
        command.Hidden = true;
        command.SetAction(async (parsed, cancel) =>
        {
            var builder = WebApplication.CreateEmptyBuilder(new());
            builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.ListenAnyIP(parsed.GetValue(port)));
            builder.Services.AddRoutingCore().AddLogging(logs => logs.AddJsonConsole().SetMinimumLevel(LogLevel.Warning));
            await using var app = builder.Build();
            var folder = new UploadFolder(parsed.GetRequiredValue(data), TimeProvider.System);
            app.Use(async (context, next) =>
            {
                if (!context.Request.Path.StartsWithSegments("/api")
                    || await ApiGate.AdmitAsync(context, Policy(parsed.GetRequiredValue(tokens))))
                {
                    await next(context);
                }
            });
            new UploadRoutes(folder).Map(app);
            app.MapGet("/healthz", context => context.Response.WriteAsync("ok\n"));
            app.MapMethods("/files/{id}", ["GET", "DELETE"], context => ServeFileAsync(context, folder, parsed.GetRequiredValue(keyFile)));
            await app.RunAsync(cancel);
        });
        return command;
    }

    /// <summary>Read at each request, since the mounted Secret may change.</summary>
    private static ApiPolicy Policy(string folder) => new(
        ApiTokens.DigestsOf(Directory.GetFiles(folder).Select(File.ReadAllBytes)).Distinct().ToDictionary(digest => digest, _ => true),
        TrustsLoopback: false,
        ReadsAreOpen: false);

    private static async Task ServeFileAsync(HttpContext context, UploadFolder folder, string keyFile)
    {
        var id = (string)context.GetRouteValue("id")!;
        var expected = UploadKeys.For(await File.ReadAllBytesAsync(keyFile), context.Request.Method, id);
        var given = context.Request.Query[UploadKeys.Parameter].ToString();
        try
        {
            if (!CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), Encoding.UTF8.GetBytes(expected)))
            {
                await context.FailAsync(StatusCodes.Status403Forbidden, "The key is not valid for this upload.");
            }
            else if (HttpMethods.IsDelete(context.Request.Method))
            {
                folder.Delete(id);
            }
            else
            {
                await Results.File(folder.Use(id), enableRangeProcessing: true).ExecuteAsync(context);
            }
        }
        catch (ApiException error)
        {
            await context.FailAsync(error.Status, error.Message);
        }
    }
}
