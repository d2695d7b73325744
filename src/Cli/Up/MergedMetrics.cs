using System.Text;

namespace Rondo.Cli.Up;

/// <summary>Joins the nodes' metrics into one page, each sample under a <c>node</c> label.</summary>
internal static class MergedMetrics
{
    /// <param name="pages">Each in Prometheus's text format.</param>
    public static string Merge(IEnumerable<(string Node, string Text)> pages)
    {
        // The format requires all of a family's samples together, under one HELP and TYPE. Those come from its first node.
        var families = new OrderedDictionary<string, Family>();
        foreach (var (node, text) in pages)
        {
            Family? family = null;
            foreach (var line in text.Split('\n', StringSplitOptions.RemoveEmptyEntries))
            {
                if (!line.StartsWith('#'))
                {
                    family?.Lines.Append(Label(line, node)).Append('\n');
                }
                else if (line.Split(' ', 4) is [_, "HELP" or "TYPE", var name, ..])
                {
                    families.TryAdd(name, new(node, new()));
                    family = families[name];
                    if (family.FirstNode == node)
                    {
                        family.Lines.Append(line).Append('\n');
                    }
                }
            }
        }

        return string.Concat(families.Values.Select(family => family.Lines));
    }

    private static string Label(string sample, string node)
    {
        var end = sample.AsSpan().IndexOfAny('{', ' ');
        if (sample[end] == ' ')
        {
            return $"{sample[..end]}{{node=\"{node}\"}}{sample[end..]}";
        }

        // If the sample has a node label already, that is renamed to exported_node, as Prometheus itself would do.
        var rest = $",{sample[(end + 1)..]}".Replace(",node=\"", ",exported_node=\"", StringComparison.Ordinal);
        return $"{sample[..end]}{{node=\"{node}\"{rest}";
    }

    private sealed record Family(string FirstNode, StringBuilder Lines);
}
