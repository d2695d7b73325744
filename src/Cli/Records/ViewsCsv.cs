using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;
using CsvHelper.Configuration.Attributes;
using Microsoft.AspNetCore.Http;
using Rondo.Api.Objects;

namespace Rondo.Cli.Records;

internal static class ViewsCsv
{
    /// <summary>A spreadsheet would run a cell that starts with = as a formula, so such a cell gets an apostrophe in front.</summary>
    private static readonly CsvConfiguration Settings = new(CultureInfo.InvariantCulture) { InjectionOptions = InjectionOptions.Escape };

    public static async Task AnswerAsync(HttpContext context, IEnumerable<ViewRecord> views)
    {
        context.Response.ContentType = "text/csv; charset=utf-8";
        context.Response.Headers.ContentDisposition = "attachment; filename=views.csv";
        context.Response.Headers.CacheControl = "no-store";

        // Excel needs the byte order mark that this encoding writes.
        await using var text = new StreamWriter(context.Response.Body, Encoding.UTF8);
        await using var csv = new CsvWriter(text, Settings);
        await csv.WriteRecordsAsync(views.Select(RowOf), context.RequestAborted);
    }

    private static Row RowOf(ViewRecord view) => new(
        view.Stream,
        $"{view.Started:s}Z",
        view.Viewer,
        view.Object,
        view.Title,
        view.Collection,
        view.WatchedSeconds,
        view.PositionSeconds,
        string.Join(' ', view.Parts.Select(part => $"{part[0]}s-{part[1]}s")),
        view.Estimated,
        string.Join(' ', view.Quality.Select(sent => $"{sent.Key}:{sent.Value}s")),
        view.Stalls,
        view.StallSeconds,
        view.WaitSeconds);

    /// <summary>The names are the headings, and are those that the JSON has.</summary>
    private sealed record Row(
        [property: Name("stream")] string Stream,
        [property: Name("started")] string Started,
        [property: Name("viewer")] string? Viewer,
        [property: Name("object")] string Object,
        [property: Name("title")] string? Title,
        [property: Name("collection")] string? Collection,
        [property: Name("watchedSeconds")] double WatchedSeconds,
        [property: Name("positionSeconds")] double PositionSeconds,
        [property: Name("parts")] string Parts,
        [property: Name("estimated")] bool Estimated,
        [property: Name("quality")] string Quality,
        [property: Name("stalls")] int? Stalls,
        [property: Name("stallSeconds")] double? StallSeconds,
        [property: Name("waitSeconds")] double WaitSeconds);
}
