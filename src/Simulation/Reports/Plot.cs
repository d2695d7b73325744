using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Rondo.Simulation.Reports;

/// <summary>Draws a report's charts, one below the other.</summary>
internal static class Plot
{
    private const int Width = 760;
    private const int Height = 380;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    /// <summary>Okabe and Ito's colours, which stay apart for colour-blind readers.</summary>
    private static readonly OxyColor[] Colours =
        [.. "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9".Split(' ').Select(OxyColor.Parse)];

    private static readonly MarkerType[] Markers = [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

    public static string ToSvg(Report report)
    {
        var panels = report.Tables.Where(table => table.Chart is not null).Select((table, place) =>
        {
            // Each export numbers its clip paths from 1.
            var text = SvgExporter.ExportToString(ModelOf(table, table.Chart!), Width, Height, isDocument: false)
                .Replace("#clipPath", $"#panel{place}clip").Replace("id=\"clipPath", $"id=\"panel{place}clip");
            var elements = XElement.Parse(text[text.IndexOf("<svg", StringComparison.Ordinal)..]).Elements();
            return new XElement(Svg + "g", new XAttribute("transform", $"translate(0 {place * Height})"), elements);
        }).ToList();
        var height = panels.Count * Height;
        return new XElement(
            Svg + "svg",
            new XAttribute("width", Width),
            new XAttribute("height", height),
            new XAttribute("viewBox", $"0 0 {Width} {height}"),
            new XElement(
                Svg + "rect", new XAttribute("width", Width), new XAttribute("height", height), new XAttribute("fill", "white")),
            panels).ToString() + "\n";
    }

    private static PlotModel ModelOf(Table table, Chart chart)
    {
        var bars = table.Rows[0][0] is string;
        var model = new PlotModel
        {
            Title = table.Title,
            TitleFontSize = 15,
            DefaultFont = "Arial",
            DefaultColors = Colours,
            PlotAreaBorderColor = OxyColors.Gray,
            IsLegendVisible = chart.Columns.Length > 1,
            Legends = { new Legend { LegendPlacement = LegendPlacement.Outside, LegendLineSpacing = 8 } },

            // Without fonts the exporter takes text for smaller than it is, so room is left for it.
            Padding = new(16, 16, 64, 16),
            PlotMargins = new(bars ? 110 : 64, double.NaN, double.NaN, 44),
        };
        Axis along = bars ? new CategoryAxis
        {
            ItemsSource = table.Rows.Select(row => row[0]).ToList(),
            StartPosition = 1,
            EndPosition = 0,
        }
            : chart.Logarithmic ? new LogarithmicAxis { Base = 2, MinimumPadding = 0.03, MaximumPadding = 0.03 }
            : new LinearAxis { MinimumPadding = 0.02, MaximumPadding = 0.02 };
        along.Position = bars ? AxisPosition.Left : AxisPosition.Bottom;
        along.Title = bars ? null : table.Columns[0];
        along.AxisTitleDistance = 12;
        model.Axes.Add(along);
        model.Axes.Add(new LinearAxis
        {
            Position = bars ? AxisPosition.Bottom : AxisPosition.Left,
            Title = chart.Measure,
            AxisTitleDistance = bars ? 12 : 24,

            // A line at zero would hide under the axis.
            Minimum = bars ? 0 : -0.02 * chart.Columns.Max(column => table.Column(table.Columns[column]).Max()),
            MaximumPadding = 0.06,
            MajorGridlineStyle = LineStyle.Solid,
        });
        foreach (var (place, column) in chart.Columns.Index())
        {
            model.Series.Add(bars ? Bars(table, table.Columns[column]) : Line(table, table.Columns[column], place));
        }

        return model;
    }

    private static BarSeries Bars(Table table, string column) =>
        new() { Title = column, ItemsSource = table.Column(column).Select(value => new BarItem(value)).ToList() };

    private static LineSeries Line(Table table, string column, int place) => new()
    {
        Title = column,
        Color = Colours[place % Colours.Length],
        MarkerFill = Colours[place % Colours.Length],
        MarkerType = table.IsSeries ? MarkerType.None : Markers[place % Markers.Length],
        MarkerSize = 4,
        ItemsSource = table.Column(table.Columns[0]).Zip(table.Column(column), (x, y) => new DataPoint(x, y)).ToList(),
    };
}
