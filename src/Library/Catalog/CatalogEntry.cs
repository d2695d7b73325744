using System.Text.RegularExpressions;
using Rondo.Api.Objects;
using Rondo.Api.Text;

namespace Rondo.Library.Catalog;

/// <summary>What an object is searched and sorted by. It is worked out once for each spec, so that a query only compares.</summary>
internal sealed partial record CatalogEntry
{
    /// <summary>Numbers of up to this many digits sort by their value.</summary>
    private const int NumberWidth = 12;

    private CatalogEntry(MediaObject resource)
    {
        var spec = resource.Spec;
        Name = resource.Metadata.Name;
        Title = resource.DisplayName();
        Collection = CollectionPaths.Plain(spec.Collection);
        Tags = [.. (spec.Tags ?? []).Select(Folding.ForSearch)];
        Text = Folding.ForSearch(string.Join(' ', [Title, Collection, spec.Description, Name, .. spec.Tags ?? []]));
        TitleKey = SortKeyOf(Title);
        CreatedTicks = resource.CreatedAt()?.Ticks ?? 0;
        Spec = spec;
    }

    public string Name { get; }

    public string Title { get; }

    public string Collection { get; }

    /// <summary>These and the text are folded for search.</summary>
    public string[] Tags { get; }

    public string Text { get; }

    public string TitleKey { get; }

    public long CreatedTicks { get; }

    public ObjectPhase Phase { get; private init; }

    public long Views { get; private init; }

    private MediaObjectSpec Spec { get; }

    /// <param name="before">The object's last entry, which spares the work if only its status has changed.</param>
    public static CatalogEntry Of(MediaObject resource, CatalogEntry? before = null) =>
        (ReferenceEquals(before?.Spec, resource.Spec) ? before : new(resource)) with
        {
            Phase = resource.Status?.Phase ?? ObjectPhase.Pending,
            Views = resource.Status?.Views ?? 0,
        };

    /// <summary>In the ordinal order of these, "Week 2" comes before "week 10".</summary>
    public static string SortKeyOf(string text) =>
        Numbers().Replace(Folding.ForSearch(text), number => number.Value.PadLeft(NumberWidth, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Numbers();
}
