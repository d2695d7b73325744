using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Rondo.Api.Values;

/// <summary>An amount as Kubernetes writes it: <c>200M</c>, <c>1.5Gi</c> or a plain number.</summary>
[JsonConverter(typeof(Converter))]
public readonly partial record struct Quantity(long Value)
{
    internal const string Pattern = @"^([0-9]{1,15}(\.[0-9]{1,6})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$";

    private static readonly (string Suffix, long Factor)[] Units =
    [
        ("Pi", 1L << 50), ("P", 1_000_000_000_000_000), ("Ti", 1L << 40), ("T", 1_000_000_000_000), ("Gi", 1L << 30),
        ("G", 1_000_000_000), ("Mi", 1L << 20), ("M", 1_000_000), ("Ki", 1L << 10), ("k", 1000), ("", 1),
    ];

    public static Quantity Parse(string text) => new(long.CreateSaturating(double.Round(Unrounded(text))));

    /// <summary>The amount as the API server compares it with its bounds.</summary>
    internal static double Unrounded(string text)
    {
        var match = Syntax().Match(text);
        if (!match.Success)
        {
            throw new FormatException($"'{text}' is not an amount; write it like 200M or 100Gi");
        }

        var number = double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture);
        var suffix = match.Groups[3].Value;
        return number * Units.First(unit => unit.Suffix == suffix).Factor;
    }

    public override string ToString()
    {
        var value = Value;
        var (suffix, factor) = Units.First(unit => unit.Factor == 1 || (value != 0 && value % unit.Factor == 0));
        return $"{value / factor}{suffix}";
    }

    [GeneratedRegex(Pattern)]
    private static partial Regex Syntax();

    internal sealed class Converter : JsonConverter<Quantity>
    {
        public override Quantity Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Number ? new(reader.GetInt64()) : Parse(reader.GetString() ?? "");

        public override void Write(Utf8JsonWriter writer, Quantity value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.ToString());
    }
}
