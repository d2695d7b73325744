using System.Net;
using System.Text.Encodings.Web;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Library;
using Rondo.Nodes;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Sidecar.Pages;

namespace Rondo.Sidecar.Viewers;

/// <summary>The player's page, and what makes a pasted link to a Public title into a player: Open Graph tags and oEmbed.</summary>
internal sealed class EmbedRoutes(ViewerService viewers, MapHolder maps, TitleExtras extras)
{
    private const int UsualWidth = 640;
    private const int UsualHeight = 360;

    private static readonly HtmlEncoder Html = HtmlEncoder.Create(UnicodeRanges.All);

    public async Task PageAsync(HttpContext context, string name)
    {
        var card = viewers.Gate.IsSigned(name) ? null : await FindAsync(context, name);
        await PageFiles.Player.ServePageAsync(context, "embed.html", card is null ? "" : TagsOf(card));
    }

    /// <summary>The statuses are those that the oEmbed specification gives.</summary>
    public async Task DescribeAsync(HttpContext context)
    {
        var query = context.Request.Query;
        if (query["format"].ToString() is not ("" or "json"))
        {
            throw new ViewerException(HttpStatusCode.NotImplemented, "format must be json.");
        }

        var address = Uri.TryCreate(query["url"], UriKind.Absolute, out var given) ? given : null;
        var name = address?.AbsolutePath.Split('/') is [.., "embed", var last]
            ? last
            : throw ViewerException.NotFound("url must be an address under /embed.");
        var card = viewers.Gate.IsSigned(name)
            ? throw new ViewerException(HttpStatusCode.Unauthorized, "This video is not Public.")
            : await FindAsync(context, name) ?? throw ViewerException.NotFound($"{name} does not play.");

        double Limit(string parameter) => context.Number(parameter, int.MaxValue) is > 0 and var most ? most : int.MaxValue;
        var scale = Math.Min(Math.Min(Limit("maxwidth"), UsualWidth) / card.Width, Limit("maxheight") / card.Height);
        var (width, height) = ((int)Math.Round(card.Width * scale), (int)Math.Round(card.Height * scale));
        var answer = new JsonObject
        {
            ["version"] = "1.0",
            ["type"] = "video",
            ["provider_name"] = "Rondo",
            ["title"] = card.Title,
            ["width"] = width,
            ["height"] = height,
            ["html"] = $"<iframe src=\"{Html.Encode(card.Url + address!.Query)}\" title=\"{Html.Encode(card.Title)}\" "
                + $"width=\"{width}\" height=\"{height}\" style=\"border: 0\" "
                + "allow=\"autoplay; fullscreen; picture-in-picture\"></iframe>",
        };
        if (card.Poster is not null && card.Width <= Limit("maxwidth") && card.Height <= Limit("maxheight"))
        {
            answer["thumbnail_url"] = card.Poster;
            answer["thumbnail_width"] = card.Width;
            answer["thumbnail_height"] = card.Height;
        }

        await Answers.JsonAsync(context, answer);
    }

    private static string TagsOf(Card card)
    {
        (string Name, object? Value)[] tags =
        [
            ("og:type", "video.other"), ("og:title", card.Title), ("og:description", card.Description), ("og:url", card.Url),
            ("og:image", card.Poster), ("og:video", card.Url), ("og:video:type", "text/html"),
            ("og:video:width", card.Width), ("og:video:height", card.Height),
        ];
        var oEmbed = $"{card.Site}/oembed?url={Uri.EscapeDataString(card.Url)}";
        return string.Concat(tags.Where(tag => tag.Value is not (null or ""))
            .Select(tag => $"<meta property=\"{tag.Name}\" content=\"{Html.Encode($"{tag.Value}")}\">\n")
            .Append($"<link rel=\"alternate\" type=\"application/json+oembed\" href=\"{Html.Encode(oEmbed)}\">\n"));
    }

    /// <summary>Null while the object does not play.</summary>
    private async Task<Card?> FindAsync(HttpContext context, string name)
    {
        PlacedTimeline placed;
        try
        {
            placed = await viewers.SpareTimelineAsync(name, PlaybackRequest.Whole);
        }
        catch (ViewerException)
        {
            return null;
        }

        var site = maps.Spec.ViewerUrl ?? $"{context.PublicScheme()}://{context.Request.Host}";
        var picture = placed.Timeline.TracksOf(StrandKind.Video).Select(track => track.Segments[0].Strand).MaxBy(strand => strand.Height);
        var json = maps.Map.Objects.GetValueOrDefault(name)?.ResourceJson;
        return new(site, $"{site}/embed/{name}", extras.TitleOf(name), picture?.Width ?? UsualWidth, picture?.Height ?? UsualHeight)
        {
            Description = json is null ? null : ApiJson.Read<MediaObject>(json).Spec.Description,
            Poster = extras.HasPoster(placed) ? $"{site}/vod/{name}/poster.jpg" : null,
        };
    }

    private sealed record Card(string Site, string Url, string Title, int Width, int Height)
    {
        public string? Description { get; init; }

        public string? Poster { get; init; }
    }
}
