using System.Text;

namespace Rondo.Cli.Up;

/// <summary>Joins the nodes' metrics into one page, each sample under a <c>node</c> label.</summary>
internal static class MergedMetrics
{
    /// <param name="pages">Each in Prometheus's text format.</param>
    public static string Merge(IEnumerable<(string Node, string Text)> pages)
    {
        // The format wants all of a family's samples together, under one HELP and TYPE.
        var families = new OrderedDictionary<string, (string Owner, StringBuilder Lines)>();
        foreach (var (node, text) in pages)
        {
            (string Owner, StringBuilder Lines)? family = null;
            foreach (var line in text.Split('\n', StringSplitOptions.RemoveEmptyEntries))
            {
                if (!line.StartsWith('#'))
                {
                    family?.Lines.Append(Label(line, node)).Append('\n');
                }
                else if (line.Split(' ', 4) is [_, "HELP" or "TYPE", var name, ..])
                {
                    families.TryAdd(name, (node, new()));
                    family = families[name];
                    family.Value.Lines.Append(family.Value.Owner == node ? line + "\n" : "");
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

        // A sample about another node keeps that name as Prometheus itself would.
        var rest = $",{sample[(end + 1)..]}".Replace(",node=\"", ",exported_node=\"", StringComparison.Ordinal);
        return $"{sample[..end]}{{node=\"{node}\"{rest}";
    }
}
