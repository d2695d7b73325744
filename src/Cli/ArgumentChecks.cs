using System.CommandLine;

namespace Rondo.Cli;

internal static class ArgumentChecks
{
    public static Option<T> Between<T>(this Option<T> option, int least, int most)
    {
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => !int.TryParse(token.Value, out var value) || value < least || value > most))
            {
                result.AddError($"{option.Name} must be a whole number from {least} to {most}.");
            }
        });
        return option;
    }

    /// <summary>A list of paths takes any word, a mistyped option too.</summary>
    public static string[] GetPaths(this ParseResult parsed, Argument<string[]> argument)
    {
        var paths = parsed.GetValue(argument) ?? [];
        return Array.Find(paths, path => path == "" || (path.StartsWith('-') && !Path.Exists(path))) is { } stray
            ? throw new CommandException(
                $"'{stray}' is neither a path nor an option. See `rondo {parsed.CommandResult.Command.Name} --help`.")
            : paths;
    }
}
