using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rondo.Api.Manifests;

/// <summary>Types unquoted scalars as kubectl does, which is by YAML 1.1: <c>no</c> is false and <c>010</c> is eight.</summary>
internal static partial class YamlScalars
{
    /// <summary>A round number just below <see cref="long.MaxValue"/>, so that a smaller double converts without overflow.</summary>
    private const double MaxWholeReal = 9e18;

    public static JsonNode? Resolve(string text) => text switch
    {
        "" or "~" or "null" or "Null" or "NULL" => null,
        "y" or "Y" or "yes" or "Yes" or "YES" or "on" or "On" or "ON" or "true" or "True" or "TRUE" => true,
        "n" or "N" or "no" or "No" or "NO" or "off" or "Off" or "OFF" or "false" or "False" or "FALSE" => false,
        [(>= '0' and <= '9') or '+' or '-' or '.', ..] when Number(text.Replace("_", "", StringComparison.Ordinal)) is { } number =>
            number,
        _ => text,
    };

    private static JsonNode? Number(string text)
    {
        if (Integer().Match(text) is { Success: true } match)
        {
            var radix = RadixOf(match);
            var size = BigInteger.Zero;
            foreach (var digit in match.Groups["digits"].Value)
            {
                size = (size * radix) + Convert.ToInt32($"{digit}", fromBase: 16);
            }

            if (size <= long.MaxValue)
            {
                return (long)(text[0] == '-' ? -size : size);
            }
        }

        if (!Real().IsMatch(text))
        {
            return null;
        }

        var real = double.Parse(text, CultureInfo.InvariantCulture);
        if (!double.IsFinite(real))
        {
            return null;
        }

        // When kubectl converts YAML to JSON, 1e3 becomes the integer 1000.
        return double.IsInteger(real) && Math.Abs(real) < MaxWholeReal ? JsonValue.Create((long)real) : JsonValue.Create(real);
    }

    private static int RadixOf(Match integer)
    {
        if (integer.Groups["hex"].Success)
        {
            return 16;
        }

        if (integer.Groups["octal"].Success)
        {
            return 8;
        }

        return integer.Groups["binary"].Success ? 2 : 10;
    }

    [GeneratedRegex("^[-+]?((?<hex>0[xX])(?<digits>[0-9a-fA-F]{1,64})|(?<binary>0[bB])(?<digits>[01]{1,64})"
        + "|(?<octal>0[oO]?)(?<digits>[0-7]{1,64})|(?<digits>0|[1-9][0-9]{0,63}))$")]
    private static partial Regex Integer();

    [GeneratedRegex(@"^[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?$")]
    private static partial Regex Real();
}
