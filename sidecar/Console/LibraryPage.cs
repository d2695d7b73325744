using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Library;
using Rondo.Sidecar.Admin;

namespace Rondo.Sidecar.WebConsole;

/// <summary>One page of the objects that match a search, so that a browser never fetches a whole library.</summary>
/// <param name="Phases">How many of all objects are in each phase.</param>
internal sealed record LibraryPage(IReadOnlyDictionary<ObjectPhase, int> Phases, int Matches, IReadOnlyList<JsonNode?> Items)
{
    private const int MaxItems = 100;

    /// <summary>By name, the query with which the caller may fetch a poster.</summary>
    public Dictionary<string, string> Queries { get; init; } = [];

    public static Task ServeAsync(HttpContext context)
    {
        if (context.Number("offset", 0) is not { } offset || context.Number("limit", MaxItems, MaxItems) is not { } limit)
        {
            return context.FailAsync(
                StatusCodes.Status400BadRequest, $"offset and limit must be whole numbers, and limit at most {MaxItems}.");
        }

        var search = context.Request.Query["search"].ToString();
        var phase = context.Request.Query["phase"].ToString();
        var all = context.Service<IConsoleHost>().Library().ToList();
        var matches = all.FindAll(item => $"{item.Name}\n{item.Title}".Contains(search, StringComparison.OrdinalIgnoreCase)
            && (phase == "" || item.Phase.ToString() == phase));
        var byViews = context.Request.Query["order"] == "views";
        var names = matches.OrderBy(item => byViews ? -item.Views : 0).ThenBy(item => item.Name, StringComparer.Ordinal)
            .Select(item => item.Name).Skip(offset).Take(limit).ToList();
        var items = names.Select(context.Service<IAdminSource>().Object).OfType<string>().Select(json => JsonNode.Parse(json));
        var links = context.Service<SignedLinks>();
        var page = new LibraryPage(all.CountBy(item => item.Phase).ToDictionary(), matches.Count, [.. items])
        {
            Queries = names.ToDictionary(name => name, links.QueryFor),
        };
        return context.AnswerAsync(ApiJson.Write(page));
    }
}
