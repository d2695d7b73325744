using System.CommandLine;

namespace Rondo.Cli;

internal static class ArgumentChecks
{
    public static Option<T> Between<T>(this Option<T> option, int min, int max)
    {
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => !int.TryParse(token.Value, out var value) || value < min || value > max))
            {
                result.AddError($"{option.Name} must be a whole number from {min} to {max}.");
            }
        });
        return option;
    }

    /// <summary>The parser accepts any word as a path, so this rejects those that look like a mistyped option.</summary>
    public static string[] GetPaths(this ParseResult parsed, Argument<string[]> argument)
    {
        var paths = parsed.GetValue(argument) ?? [];
        if (Array.Find(paths, path => path == "" || (path.StartsWith('-') && !Path.Exists(path))) is { } stray)
        {
            var command = parsed.CommandResult.Command.Name;
            throw new CommandException($"'{stray}' is neither a path nor an option. See `rondo {command} --help`.");
        }

        return paths;
    }
}
