using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Library;

namespace Rondo.Cli.Records;

/// <summary>What <see cref="RecordsClient"/> calls, and what the admin ports pass on.</summary>
internal sealed class RecordRoutes(RecordStore store, Func<byte[]> streamKey)
{
    private const int DefaultLimit = 100;
    private const int MaxLimit = 1000;
    private const int MaxBatchBytes = 64 << 20;

    public void Map(IEndpointRouteBuilder endpoints)
    {
        var root = endpoints.MapGroup(RecordsClient.Root);
        root.MapPost("/views", Keyed(async context => store.Add(await BodyAsync<List<ViewRecord>>(context))));
        root.MapPost("/changes", Keyed(async context => store.Add(await BodyAsync<ChangeRecord>(context))));
        root.MapPost("/position", Keyed(PositionAsync));
        root.MapGet("/api/views", Keyed(ListViewsAsync));
        root.MapDelete("/api/views", Keyed(EraseAsync));
        root.MapGet("/api/views/audience", Keyed(context => context.AnswerAsync(ApiJson.Write(Audience.Of(ViewsFor(context))))));
        root.MapGet("/api/changes", Keyed(context => AnswerPageAsync(context, store.Changes)));
    }

    private static async Task<T> BodyAsync<T>(HttpContext context)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = MaxBatchBytes;
        return (await context.Request.ReadFromJsonAsync<T>(ApiJson.Options, context.RequestAborted))!;
    }

    private static ViewFilter FilterOf(HttpContext context)
    {
        string? Given(string name) => context.Request.Query[name].ToString() is { Length: > 0 } value ? value : null;

        var collection = CollectionPaths.Plain(Given("collection"));
        return new(Given("object"), Given("objectId"), collection.Length > 0 ? collection : null, Given("viewer"));
    }

    private static Task AnswerPageAsync(HttpContext context, Func<RecordMark, int, List<(string Json, RecordMark Mark)>> read)
    {
        var limit = context.Number("limit", DefaultLimit, MaxLimit) is > 0 and var asked
            ? asked
            : throw new ApiException(StatusCodes.Status400BadRequest, $"limit must be from 1 to {MaxLimit}.");
        var before = context.Request.Query["continue"].ToString().Split('_') switch
        {
            [""] => RecordMark.Newest,
            [var first, var second] when long.TryParse(first, out var time) && long.TryParse(second, out var row) => new(time, row),
            _ => throw new ApiException(StatusCodes.Status400BadRequest, "continue must be that of the last page."),
        };
        var found = read(before, limit + 1);
        var last = found.ElementAtOrDefault(limit - 1).Mark;
        var next = found.Count > limit ? $",\"continue\":\"{last.Time}_{last.Row}\"" : "";
        return context.AnswerAsync($"{{\"items\":[{string.Join(',', found.Take(limit).Select(item => item.Json))}]{next}}}");
    }

    private Task ListViewsAsync(HttpContext context) => context.Request.Query["format"].ToString() switch
    {
        "csv" => ViewsCsv.AnswerAsync(context, ViewsFor(context)),
        "" when context.Request.Headers.Accept == "text/csv" => ViewsCsv.AnswerAsync(context, ViewsFor(context)),
        "" or "json" => AnswerPageAsync(context, (before, limit) => store.Views(FilterOf(context), before, limit)),
        _ => throw new ApiException(StatusCodes.Status400BadRequest, "format must be json or csv."),
    };

    /// <summary>All that the query finds, newest first, read a page at a time.</summary>
    private IEnumerable<ViewRecord> ViewsFor(HttpContext context)
    {
        var filter = FilterOf(context);
        var before = RecordMark.Newest;
        while (store.Views(filter, before, MaxLimit) is [.., var last] page)
        {
            foreach (var (json, _) in page)
            {
                yield return ApiJson.Read<ViewRecord>(json);
            }

            before = last.Mark;
        }
    }

    private async Task PositionAsync(HttpContext context)
    {
        var asked = await BodyAsync<string[]>(context);
        await context.AnswerAsync(ApiJson.Write(store.Position(objectId: asked[0], viewer: asked[1])));
    }

    private Task EraseAsync(HttpContext context) => FilterOf(context) is { Viewer: { } viewer, Object: null, Collection: null }
        ? context.AnswerAsync(ApiJson.Write(new { Erased = store.Erase(viewer) }))
        : throw new ApiException(StatusCodes.Status400BadRequest, "Give viewer and nothing else. All of that viewer's records are erased.");

    private RequestDelegate Keyed(RequestDelegate handle) => AdminRequests.Guard(context =>
    {
        var given = Encoding.UTF8.GetBytes(context.Request.Headers[RecordsClient.KeyHeader].ToString());
        return CryptographicOperations.FixedTimeEquals(given, Encoding.UTF8.GetBytes(RecordsClient.KeyOf(streamKey())))
            ? handle(context)
            : context.FailAsync(StatusCodes.Status403Forbidden, "Only the cluster itself may call this.");
    });
}
