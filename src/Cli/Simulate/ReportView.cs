using System.Globalization;
using Rondo.Simulation.Reports;
using Spectre.Console;

namespace Rondo.Cli.Simulate;

internal static class ReportView
{
    private const int RedirectedWidth = 140;

    public static void Show(Report report, bool json)
    {
        if (json)
        {
            Console.WriteLine(report.ToJson());
            return;
        }

        AnsiConsole.Profile.Width = Console.IsOutputRedirected ? RedirectedWidth : AnsiConsole.Profile.Width;
        foreach (var table in report.Tables.Where(table => !table.IsSeries && table.Rows.Count > 0))
        {
            var view = new Spectre.Console.Table();
            foreach (var (heading, cell) in table.Columns.Zip(table.Rows[0]))
            {
                view.AddColumn(new TableColumn(new Text(heading)) { Alignment = cell is string ? Justify.Left : Justify.Right });
            }

            foreach (var row in table.Rows)
            {
                view.AddRow(row.Select(cell => new Text(Terminal.Printable(Convert.ToString(cell, CultureInfo.InvariantCulture)!))));
            }

            Console.WriteLine(table.Title);
            AnsiConsole.Write(view);
        }

        foreach (var note in report.Notes)
        {
            Console.WriteLine(Terminal.Printable(note));
        }
    }
}
