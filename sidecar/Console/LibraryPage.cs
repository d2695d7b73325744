using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Core.Scheduling.Orders;
using Rondo.Sidecar.Admin;

namespace Rondo.Sidecar.WebConsole;

/// <summary>One page of the objects that match a search, so that a browser never fetches a whole library.</summary>
/// <param name="Phases">How many of all objects are in each phase.</param>
internal sealed record LibraryPage(IReadOnlyDictionary<ObjectPhase, int> Phases, int Matches, IReadOnlyList<JsonNode?> Items)
{
    private const int MaxItems = 100;

    public static Task ServeAsync(HttpContext context)
    {
        if (context.Number("offset", 0) is not { } offset || context.Number("limit", MaxItems, MaxItems) is not { } limit)
        {
            return context.FailAsync(
                StatusCodes.Status400BadRequest, $"offset and limit must be whole numbers, and limit at most {MaxItems}.");
        }

        var search = context.Request.Query["search"].ToString();
        var phase = context.Request.Query["phase"].ToString();
        var all = context.Service<IConsoleHost>().Phases().ToList();
        var matches = all.FindAll(item =>
            item.Name.Contains(search, StringComparison.OrdinalIgnoreCase) && (phase == "" || item.Phase.ToString() == phase));
        var items = matches.Select(item => item.Name).Order(StringComparer.Ordinal).Skip(offset).Take(limit)
            .Select(context.Service<IAdminSource>().Object).OfType<string>().Select(json => JsonNode.Parse(json));
        var page = new LibraryPage(all.CountBy(item => item.Phase).ToDictionary(), matches.Count, [.. items]);
        return context.AnswerAsync(ApiJson.Write(page));
    }
}
