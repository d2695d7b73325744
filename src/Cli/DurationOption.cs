using System.CommandLine;
using Rondo.Api.Values;

namespace Rondo.Cli;

internal static class DurationOption
{
    /// <summary>Takes <c>90s</c> or <c>1m30s</c> as manifests do, and a bare number as seconds.</summary>
    public static Option<TimeSpan?> Create(string name, string description) => new(name)
    {
        HelpName = "time",
        Description = description,
        CustomParser = result =>
        {
            var text = result.Tokens[0].Value;
            try
            {
                return Duration.Parse(text is [.., >= '0' and <= '9'] ? text + "s" : text).Value;
            }
            catch (FormatException error)
            {
                result.AddError($"{name}: {error.Message}.");
                return null;
            }
        },
    };
}
