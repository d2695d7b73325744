using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Library;
using Rondo.Library.Catalog;
using Rondo.Sidecar.Admin;

namespace Rondo.Sidecar.WebConsole;

/// <param name="Query">With which the caller may fetch its poster.</param>
internal sealed record LibraryItem(JsonNode? Object, string Query, Fixed Fixed);

internal sealed record InnerCollection(string Name, int Videos);

/// <summary>A page of the catalogue with what the console shows around it, so that a browser never fetches a whole library.</summary>
/// <param name="Phases">How many of the objects that the search finds are in each phase.</param>
/// <param name="Collections">Those directly below the one that was asked for.</param>
internal sealed record LibraryPage(
    IReadOnlyDictionary<ObjectPhase, int> Phases,
    IReadOnlyList<InnerCollection> Collections,
    int Matches,
    string? Continue,
    IReadOnlyList<LibraryItem> Items)
{
    /// <summary>Further ones are found by searching.</summary>
    private const int MaxCollections = 300;

    public static Task ServeAsync(HttpContext context)
    {
        var query = new CatalogQuery(context);
        var found = context.Service<IAdminSource>().Catalog().Where(query.Finds).ToList();
        var page = query.PageOf(found);
        return context.AnswerAsync(ApiJson.Write(new LibraryPage(
            found.CountBy(entry => entry.Phase).ToDictionary(),
            Below(query.Collection, found),
            page.Matches,
            page.Continue,
            [.. page.Entries.Select(entry => ItemOf(context, entry.Name)).OfType<LibraryItem>()])));
    }

    public static Task ServeOneAsync(HttpContext context) =>
        context.AnswerAsync(ApiJson.Write(ItemOf(context, context.ObjectName()) ?? throw ApiException.NoSuchObject(context.ObjectName())));

    /// <summary>The titles of the objects that the query names, for lists that hold only names.</summary>
    public static Task ServeTitlesAsync(HttpContext context)
    {
        var names = context.Request.Query["name"].ToHashSet();
        var found = context.Service<IAdminSource>().Catalog().Where(entry => names.Contains(entry.Name));
        return context.AnswerAsync(ApiJson.Write(found.Select(entry => new[] { entry.Name, entry.Title })));
    }

    private static LibraryItem? ItemOf(HttpContext context, string name) => context.Service<IAdminSource>().Object(name) is { } json
        ? new(JsonNode.Parse(json), context.Service<SignedLinks>().QueryFor(name), context.Service<IConsoleHost>().FixedOf(name))
        : null;

    private static List<InnerCollection> Below(string outer, List<CatalogEntry> found)
    {
        Dictionary<string, int> counts = [];
        var byStep = counts.GetAlternateLookup<ReadOnlySpan<char>>();
        foreach (var entry in found.Where(entry => entry.Collection.Length > outer.Length))
        {
            var rest = entry.Collection.AsSpan(outer.Length).TrimStart('/');
            CollectionsMarshal.GetValueRefOrAddDefault(byStep, rest.Contains('/') ? rest[..rest.IndexOf('/')] : rest, out _)++;
        }

        var sorted = counts.OrderBy(pair => CatalogEntry.SortKeyOf(pair.Key), StringComparer.Ordinal);
        return [.. sorted.Take(MaxCollections).Select(pair => new InnerCollection(pair.Key, pair.Value))];
    }
}
