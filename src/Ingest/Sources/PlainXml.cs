using System.Xml;
using System.Xml.Linq;

namespace Rondo.Ingest.Sources;

internal static class PlainXml
{
    private const int MaxDepth = 100;

    /// <summary>
    /// Parses a document that a user gave. It can name no other file, and its names lose their namespaces, of which there are many
    /// drafts in use.
    /// </summary>
    /// <exception cref="XmlException">It is malformed.</exception>
    public static XElement Parse(string text)
    {
        using var reader = XmlReader.Create(new StringReader(text.TrimStart()), new() { DtdProcessing = DtdProcessing.Ignore });
        return WithoutNamespaces(XElement.Load(reader, LoadOptions.PreserveWhitespace), depth: 0);
    }

    private static XElement WithoutNamespaces(XElement element, int depth) => depth > MaxDepth
        ? throw new XmlException($"its elements are nested more than {MaxDepth} deep")
        : new(
            element.Name.LocalName,
            element.Attributes()
                .Where(attribute => !attribute.IsNamespaceDeclaration)
                .DistinctBy(attribute => attribute.Name.LocalName)
                .Select(attribute => new XAttribute(attribute.Name.LocalName, attribute.Value)),
            element.Nodes().Select(node => node is XElement child ? WithoutNamespaces(child, depth + 1) : node));
}
