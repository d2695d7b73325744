using System.Text.Json;
using System.Xml.Linq;
using Rondo.Simulation.Reports;

namespace Rondo.Simulation.Tests.Reports;

public sealed class ReportTests
{
    private static readonly Report Sample = new(
        "sample",
        3,
        new Table("Lines <1>", ["Peak over mean", "Disk busy %"], [[1, 0.5], [2, 1.5]], new("Percent", 1)),
        new Table("Bars", ["Policy", "Admitted"], [["Vector", 7]], new("Viewers", 1)));

    [Fact]
    public void Json_rows_are_keyed_by_their_headings() => Assert.Equal(
        """{"peakOverMean":2,"diskBusyPercent":1.5}""",
        JsonElement.Parse(Sample.ToJson()).GetProperty("tables")[0].GetProperty("rows")[1].GetRawText());

    [Fact]
    public void A_plot_holds_every_chart_each_with_clip_paths_of_its_own()
    {
        var elements = XElement.Parse(Plot.ToSvg(Sample)).Descendants().ToList();
        var ids = elements.Select(element => (string?)element.Attribute("id")).OfType<string>().ToList();

        Assert.Superset(new HashSet<string> { "Lines <1>", "Bars", "Vector" }, elements.Select(element => element.Value).ToHashSet());
        Assert.Distinct(ids);
        Assert.Equal(
            ids.Select(id => $"url(#{id})"), elements.Select(element => (string?)element.Attribute("clip-path")).OfType<string>());
    }
}
