using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Api.Text;

namespace Rondo.Library.Catalog;

internal enum CatalogOrder
{
    Name,
    Title,
    Newest,
    Views,
}

/// <param name="Matches">How many there are on all pages.</param>
/// <param name="Continue">Asks for the next page; null on the last.</param>
internal sealed record CatalogPage(IReadOnlyList<CatalogEntry> Entries, int Matches, string? Continue);

/// <summary>Which objects a caller wants, and in what order. A page begins after the last one's end, so changes shift nothing.</summary>
internal sealed class CatalogQuery
{
    private const int DefaultLimit = 100;
    private const int MaxLimit = 1000;
    private const int MaxWords = 20;

    private static readonly string[] Parameters = ["q", "collection", "tag", "phase", "sort", "limit", "continue"];

    private readonly string[] _words;
    private readonly string[] _tags;
    private readonly ObjectPhase? _phase;
    private readonly CatalogOrder _order;
    private readonly int _limit;
    private readonly Place? _after;

    /// <exception cref="ApiException">A parameter is malformed.</exception>
    public CatalogQuery(HttpContext context)
    {
        var query = context.Request.Query;
        _words = Folding.ForSearch(query["q"].ToString()).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        _tags = [.. query["tag"].Select(tag => Folding.ForSearch(tag!)).Where(tag => tag != "")];
        Collection = CollectionPaths.Plain(query["collection"]);
        _phase = Choice<ObjectPhase>(query, "phase");
        _order = Choice<CatalogOrder>(query, "sort") ?? CatalogOrder.Name;
        _limit = context.Number("limit", DefaultLimit, MaxLimit) is > 0 and var limit
            ? limit
            : throw ApiException.BadRequest($"limit must be a whole number from 1 to {MaxLimit}.");
        _after = query["continue"].ToString() is { Length: > 0 } token ? ReadPlace(token) : null;
        if (_words.Length + _tags.Length > MaxWords)
        {
            throw ApiException.BadRequest($"Give at most {MaxWords} words and tags.");
        }
    }

    public string Collection { get; }

    public static bool IsIn(HttpRequest request) => Array.Exists(Parameters, name => request.Query[name].ToString() != "");

    /// <summary>Whether it has every word and tag, and is in the collection, whatever its phase.</summary>
    public bool Finds(CatalogEntry entry)
    {
        foreach (var word in _words)
        {
            if (!entry.Text.Contains(word, StringComparison.Ordinal))
            {
                return false;
            }
        }

        return CollectionPaths.Includes(Collection, entry.Collection) && (_tags.Length == 0 || _tags.All(entry.Tags.Contains));
    }

    /// <param name="found">The entries that it <see cref="Finds"/>, in any order.</param>
    public CatalogPage PageOf(IEnumerable<CatalogEntry> found)
    {
        // The last of the page so far is on top, so most entries cost one comparison.
        var page = new PriorityQueue<CatalogEntry, Place>(Comparer<Place>.Create((one, other) => Compare(other, one)));
        var matches = 0;
        var later = 0;
        foreach (var entry in found.Where(entry => entry.Phase == (_phase ?? entry.Phase)))
        {
            matches++;
            var place = PlaceOf(entry);
            if (_after is { } after && Compare(place, after) <= 0)
            {
                continue;
            }

            later++;
            if (page.Count < _limit)
            {
                page.Enqueue(entry, place);
            }
            else
            {
                page.EnqueueDequeue(entry, place);
            }
        }

        var sorted = page.UnorderedItems.OrderBy(item => item.Priority, Comparer<Place>.Create(Compare)).ToList();
        var next = later > _limit ? Base64Url.EncodeToString(Encoding.UTF8.GetBytes(ApiJson.Write(sorted[^1].Priority))) : null;
        return new(sorted.ConvertAll(item => item.Element), matches, next);
    }

    private static int Compare(Place one, Place other) =>
        one.Number != other.Number ? other.Number.CompareTo(one.Number)
        : string.CompareOrdinal(one.Text, other.Text) is not 0 and var order ? order
        : string.CompareOrdinal(one.Name, other.Name);

    private static T? Choice<T>(IQueryCollection query, string name) where T : struct, Enum
    {
        var text = query[name].ToString();
        var names = Enum.GetNames<T>();
        return text == "" ? null
            : names.Contains(text, StringComparer.OrdinalIgnoreCase) ? Enum.Parse<T>(text, ignoreCase: true)
            : throw ApiException.BadRequest($"{name} must be one of {string.Join(", ", names)}.");
    }

    private Place PlaceOf(CatalogEntry entry) => _order switch
    {
        CatalogOrder.Title => new(_order, 0, entry.TitleKey, entry.Name),
        CatalogOrder.Newest => new(_order, entry.CreatedTicks, "", entry.Name),
        CatalogOrder.Views => new(_order, entry.Views, "", entry.Name),
        _ => new(_order, 0, "", entry.Name),
    };

    private Place ReadPlace(string token)
    {
        try
        {
            var place = ApiJson.Read<Place>(Encoding.UTF8.GetString(Base64Url.DecodeFromChars(token)));
            return place.Order == _order ? place : throw ApiException.BadRequest("continue is from a list in another order.");
        }
        catch (Exception error) when (error is FormatException or JsonException)
        {
            throw ApiException.BadRequest("continue must be as the last page gave it.");
        }
    }

    /// <summary>Higher numbers come first.</summary>
    private readonly record struct Place(CatalogOrder Order, long Number, string Text, string Name);
}
