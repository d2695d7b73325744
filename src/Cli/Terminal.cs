using Microsoft.Extensions.Logging;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Rondo.Cli;

/// <summary>Lines for the user, with progress bars below them when the output is a terminal.</summary>
internal sealed class Terminal : ILogger
{
    /// <summary>A bar at 100 would count as finished, and vanish.</summary>
    private const double MaxUnfinishedPercent = 99;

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
            var shown = percent is { } done ? Math.Min(Math.Floor(done), MaxUnfinishedPercent) : (double?)null;
            if (_progress is null || shown == _bars.GetValueOrDefault(name)?.Value)
            {
                return;
            }

            if (!_bars.TryGetValue(name, out var bar))
            {
                bar = _progress.AddTask(Markup.Escape(name));
                _bars[name] = bar;
            }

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
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        var text = formatter(state, exception);
        if (logLevel >= LogLevel.Warning)
        {
            Warn(text);
        }
        else
        {
            Say(text);
        }
    }

    /// <summary>Replaces control characters, so that text quoted from a file or a server cannot send escape sequences.</summary>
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
