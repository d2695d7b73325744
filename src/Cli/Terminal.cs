using Microsoft.Extensions.Logging;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Rondo.Cli;

/// <summary>Lines for the user, with progress bars below them when the output is a terminal.</summary>
internal sealed class Terminal : ILogger
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, ProgressTask> _bars = [];
    private ProgressContext? _progress;

    /// <summary>Whether to print nothing but warnings, because the output is for a script.</summary>
    public bool Quiet { get; init; }

    /// <summary>Bars are drawn only while this runs.</summary>
    public Task WithProgressAsync(Func<Task> work) => Console.IsOutputRedirected || Quiet
        ? work()
        : AnsiConsole.Progress().AutoRefresh(false).AutoClear(true).HideCompleted(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn())
            .StartAsync(async progress =>
            {
                _progress = progress;
                try
                {
                    await work();
                }
                finally
                {
                    _progress = null;
                }
            });

    public void Say(string text) => Write(text, Style.Plain, Quiet ? TextWriter.Null : Console.Out);

    public void Succeed(string text) => Write(text, new(Color.Green), Quiet ? TextWriter.Null : Console.Out);

    public void Warn(string text) => Write(text, new(Color.Yellow), Console.Error);

    /// <param name="percent">Null takes the bar away.</param>
    public void ShowProgress(string name, double? percent)
    {
        lock (_lock)
        {
            // A bar at 100 would count as finished, and vanish.
            var shown = percent is { } done ? Math.Min(Math.Floor(done), 99) : (double?)null;
            if (_progress is null || shown == _bars.GetValueOrDefault(name)?.Value)
            {
                return;
            }

            var bar = _bars[name] = _bars.GetValueOrDefault(name) ?? _progress.AddTask(Markup.Escape(name));
            bar.Value = shown ?? 100;
            if (percent is null)
            {
                bar.StopTask();
                _bars.Remove(name);
            }

            _progress.Refresh();
        }
    }

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Information;

    void ILogger.Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        (logLevel >= LogLevel.Warning ? (Action<string>)Warn : Say)(formatter(state, exception));

    /// <summary>Messages quote files and servers, which must not get to steer the terminal.</summary>
    public static string Printable(string text) =>
        new([.. text.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter)]);

    private void Write(string text, Style style, TextWriter plain)
    {
        lock (_lock)
        {
            if (Console.IsOutputRedirected || Quiet)
            {
                plain.WriteLine(Printable(text));
            }
            else
            {
                AnsiConsole.Write(new Unwrapped(Printable(text), style));
            }
        }
    }

    /// <summary>Leaves wrapping to the terminal, so that a long URL can still be clicked or copied.</summary>
    private sealed class Unwrapped(string text, Style style) : Renderable
    {
        protected override IEnumerable<Segment> Render(RenderOptions options, int maxWidth) =>
            [new(text, style), Segment.LineBreak];
    }
}
