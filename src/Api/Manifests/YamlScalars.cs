using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rondo.Api.Manifests;

/// <summary>Types unquoted scalars as kubectl does, which is by YAML 1.1: <c>no</c> is false and <c>010</c> is eight.</summary>
internal static partial class YamlScalars
{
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
            var radix = match.Groups["hex"].Success
                ? 16 : match.Groups["octal"].Success ? 8 : match.Groups["binary"].Success ? 2 : 10;
            var size = match.Groups["digits"].Value.Aggregate(
                BigInteger.Zero, (sum, digit) => (sum * radix) + Convert.ToInt32($"{digit}", 16));
            if (size <= long.MaxValue)
            {
                return (long)(text[0] == '-' ? -size : size);
            }
        }

        if (!Real().IsMatch(text) || double.Parse(text, CultureInfo.InvariantCulture) is var real && !double.IsFinite(real))
        {
            return null;
        }

        // On its way to JSON, 1e3 becomes the integer 1000.
        return double.IsInteger(real) && Math.Abs(real) < 9e18 ? JsonValue.Create((long)real) : JsonValue.Create(real);
    }

    [GeneratedRegex("^[-+]?((?<hex>0[xX])(?<digits>[0-9a-fA-F]{1,64})|(?<binary>0[bB])(?<digits>[01]{1,64})"
        + "|(?<octal>0[oO]?)(?<digits>[0-7]{1,64})|(?<digits>0|[1-9][0-9]{0,63}))$")]
    private static partial Regex Integer();

    [GeneratedRegex(@"^[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?$")]
    private static partial Regex Real();
}
