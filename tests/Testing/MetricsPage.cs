using System.Globalization;

namespace Rondo.Testing;

/// <summary>A scrape in Prometheus's text format.</summary>
internal sealed record MetricsPage(string Text)
{
    /// <summary>The sum of a metric's samples that have all these labels; 0 when there is none.</summary>
    public double Sum(string name, params (string Label, string Value)[] labels) => Values(name, labels).Sum();

    public IEnumerable<double> Values(string name, params (string Label, string Value)[] labels) => Text.Split('\n')
        .Where(line =>
            line.StartsWith(name + "{", StringComparison.Ordinal) || line.StartsWith(name + " ", StringComparison.Ordinal))
        .Where(line =>
            labels.All(label => line.Replace('{', ',').Contains($",{label.Label}=\"{label.Value}\"", StringComparison.Ordinal)))
        .Select(line => double.Parse(line[line.LastIndexOf(' ')..], CultureInfo.InvariantCulture));
}
