using System.Numerics;
using System.Xml.Linq;
using Rondo.Core.Titles;
using Rondo.Packaging.Tracks;

namespace Rondo.Packaging.Playlists;

/// <summary>What a DASH adaptation set says of its purpose, colour and shape, in the order that the schema asks for.</summary>
internal static class DashDescriptors
{
    private const string Roles = "urn:mpeg:dash:role:2011";

    // TV-Anytime's audio purposes, by which DVB players find tracks for the blind and for the deaf.
    private const string Purposes = "urn:tva:metadata:cs:AudioPurposeCS:2007";
    private const int ForTheBlind = 1;
    private const int ForTheDeaf = 2;

    public static IEnumerable<XElement?> Of(MenuItem item)
    {
        var isText = item.Tracks[0].Kind == StrandKind.Text;
        var role = item.Role switch
        {
            StrandRole.Forced => "forced-subtitle",
            StrandRole.Captions => "caption",
            StrandRole.Description => "description",
            StrandRole.Commentary => "commentary",
            _ when isText => "subtitle",
            _ => item.IsDefault ? null : "alternate",
        };
        return
        [
            DashManifest.Element("Label", [], item.Name),
            item.Role == StrandRole.Description ? Descriptor("Accessibility", Purposes, ForTheBlind) : null,
            item.Role == StrandRole.Captions ? Descriptor("Accessibility", Purposes, ForTheDeaf) : null,
            item.IsDefault ? Descriptor("Role", Roles, "main") : null,
            role is null ? null : Descriptor("Role", Roles, role),
        ];
    }

    /// <summary>
    /// Colour is given as supplemental, since a player must leave out a set with an essential property that it does not know.
    /// </summary>
    public static IEnumerable<XElement> OfPicture(Strand[] renditions, TrackMenu menu)
    {
        if (TrackFacts.FormatOf(renditions[0]).Colour is { IsHdr: true } colour)
        {
            yield return Descriptor("SupplementalProperty", "urn:mpeg:mpegB:cicp:ColourPrimaries", colour.Primaries);
            yield return Descriptor("SupplementalProperty", "urn:mpeg:mpegB:cicp:TransferCharacteristics", colour.Transfer);
            yield return Descriptor("SupplementalProperty", "urn:mpeg:mpegB:cicp:MatrixCoefficients", colour.Matrix);
        }

        var channels = renditions.SelectMany(strand => strand.CaptionChannels).Distinct().Order()
            .Select(channel => $"CC{channel}={(menu.LanguageOfCaptions(channel) is { Length: > 0 } language ? language : "und")}")
            .ToArray();
        if (channels.Length > 0)
        {
            yield return Descriptor("Accessibility", "urn:scte:dash:cc:cea-608:2015", string.Join(';', channels));
        }

        yield return Descriptor("Role", Roles, "main");
    }

    /// <summary>The shape of the picture as shown, going by its largest rendition.</summary>
    public static string Shape(IEnumerable<Strand> renditions)
    {
        var largest = renditions.MaxBy(strand => strand.Width)!;
        var (width, height) = TrackFacts.FormatOf(largest).Shown(largest.Width, largest.Height);
        return Ratio(width, height);
    }

    public static string PixelShape(Strand strand) =>
        Ratio(TrackFacts.FormatOf(strand).PixelWidth, TrackFacts.FormatOf(strand).PixelHeight);

    private static string Ratio(int width, int height)
    {
        var common = Math.Max(1, (int)BigInteger.GreatestCommonDivisor(width, height));
        return $"{width / common}:{height / common}";
    }

    private static XElement Descriptor(string name, string scheme, object value) =>
        DashManifest.Element(name, [("schemeIdUri", scheme), ("value", value)]);
}
