using System.CommandLine;
using Rondo.Api.Values;

namespace Rondo.Cli;

internal static class BitrateOption
{
    /// <summary>Takes an amount as manifests write it, such as <c>2M</c>.</summary>
    public static Option<long?> Create(string description, long min, long max) => new("--bitrate")
    {
        HelpName = "bits/s",
        Description = description,
        CustomParser = result =>
        {
            try
            {
                var bits = Quantity.Parse(result.Tokens[0].Value).Value;
                if (bits >= min && bits <= max)
                {
                    return bits;
                }
            }
            catch (FormatException)
            {
                // The error below says what is wanted.
            }

            result.AddError($"--bitrate must be an amount from {new Quantity(min)} to {new Quantity(max)}, such as 2M or 800k.");
            return null;
        },
    };
}
